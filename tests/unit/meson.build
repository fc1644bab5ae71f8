# One cmocka program for each unit. Each folder adds its own to `unit_tests`.
support_library = static_library(
  'support',
  'support/support.c',
  dependencies: [common_dep, cmocka_dep],
)
support_dep = declare_dependency(
  include_directories: '.',
  link_with: support_library,
  dependencies: [tools_dep, cmocka_dep],
)

foreach folder : [
  'base',
  'config',
  'code',
  'decode',
  'phy',
  'analysis',
  'scheme',
  'compress',
  'traffic',
  'study',
  'net',
  'node',
  'theory',
  'design',
]
  unit_tests = []
  subdir(folder)
  foreach name : unit_tests
    program = executable(f'test_@folder@_@name@', folder / f'@name@.c', dependencies: support_dep)
    test(
      f'@folder@/@name@',
      program,
      suite: 'unit',
      protocol: 'tap',
      env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
      timeout: 300,
    )
  endforeach
endforeach
