model_network_source = files('../support/model_network.c')
foreach name, sources : {'protocol': [], 'plans': ['../support/random_plan.c']}
  test(
    f'node/@name@',
    executable(
      f'test_node_@name@',
      [f'@name@.c', model_network_source, sources],
      dependencies: support_dep,
    ),
    suite: 'unit',
    protocol: 'tap',
    env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
    timeout: 300,
  )
endforeach
