# What is installed beside the programs.
data_dir = get_option('datadir') / 'relaylab'
doc_dir = get_option('datadir') / 'doc' / 'relaylab'

install_data('../README.md', install_dir: doc_dir)
install_data('grafana-dashboard.json', install_dir: data_dir)
install_subdir('../docs', strip_directory: true, install_dir: doc_dir / 'docs')

completions_dir = get_option('datadir') / 'bash-completion' / 'completions'
install_data('completion.bash', rename: 'relaylab', install_dir: completions_dir)
foreach name, _ : daemon_mains
  install_symlink(name, pointing_to: 'relaylab', install_dir: completions_dir)
endforeach

configure_file(
  input: 'relaylab@.service.in',
  output: '@BASENAME@',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: get_option('systemd_unit_dir'),
)

write_page = [
  find_program('manual/write_page.py'),
  '--version=' + meson.project_version(),
  '--datadir=' + get_option('prefix') / get_option('datadir'),
  '--output=@OUTPUT@',
]

# The schema and the manual pages come from the programs. So a cross build needs an emulator or, for
# the schema and its page, a `native_relaylab` among the cross file's binaries.
wrapper = find_program('exe_wrapper', required: false)
if meson.can_run_host_binaries()
  schema_program = programs[0]
  foreach program : programs
    custom_target(
      input: program.name() == 'relaylab' ? 'manual/relaylab.1.in' : 'manual/daemon.1.in',
      output: program.name() + '.1',
      command: [write_page, '@INPUT@', 'help', wrapper.found() ? wrapper : [], program],
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endforeach
else
  message('The cross file has no exe_wrapper, so the programs get no manual pages')
  schema_program = find_program('native_relaylab', required: false)
endif

if schema_program.found()
  schema = custom_target(
    output: 'topology.schema.json',
    command: [schema_program, 'schema'],
    capture: true,
    install: true,
    install_dir: data_dir,
  )
  custom_target(
    input: 'manual/relaylab-topology.5.in',
    output: '@BASENAME@',
    command: [write_page, '@INPUT@', 'schema', schema],
    depend_files: 'manual/key_reference.py',
    install: true,
    install_dir: get_option('mandir') / 'man5',
  )
else
  warning('The cross file has no native_relaylab either, so the schema and its page are left out')
endif
