# It sees only what a user does: the header and the shared library.
test(
  'library',
  executable('test_library', 'library.c', dependencies: [library_dep, cmocka_dep, dependency('threads')]),
  suite: 'unit',
  protocol: 'tap',
  env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
  timeout: 300,
)
