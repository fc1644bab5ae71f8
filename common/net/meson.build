common_sources += files(
  'address.c',
  'event_loop.c',
  'framing.c',
  'inbound.c',
  'key.c',
  'outbox.c',
  'parcel.c',
  'peer.c',
  'port.c',
  'socket.c',
)
