daemon_deps = [common_dep, dependency('libnl-route-3.0', version: '>= 3.4', include_type: 'system')]
daemon_dep = declare_dependency(
  link_with: static_library(
    'daemon',
    files('daemon.c', 'gateway.c', 'loop.c', 'netns.c', 'setup.c', 'tun.c', 'worker_pool.c'),
    c_args: strict_args,
    dependencies: daemon_deps,
  ),
  dependencies: daemon_deps,
)
daemon_mains = {
  'relaylab-channel': files('channel.c'),
  'relaylab-source': files('source.c'),
  'relaylab-relay': files('relay.c'),
  'relaylab-destination': files('destination.c'),
}
