common_sources += files(
  'address.c',
  'authenticator.c',
  'event_loop.c',
  'framing.c',
  'inbound.c',
  'key.c',
  'outbox.c',
  'payload.c',
  'peer.c',
  'port.c',
  'socket.c',
)
