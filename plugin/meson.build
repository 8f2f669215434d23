exports = meson.current_source_dir() / 'exports.map'

snpice_plugin = shared_module(
  'snpice',
  files(
    'block.cpp',
    'device.cpp',
    'entry.cpp',
    'host/circuit.cpp',
    'host/console.cpp',
    'host/descriptor.cpp',
    'host/identify.cpp',
    'host/model_card.cpp',
    'library.cpp',
    'parameters.cpp',
  ),
  name_prefix: '',
  name_suffix: 'cm',
  dependencies: [engine, dependency('dl')],
  link_args: '-Wl,--version-script=' + exports,
  link_depends: exports,
  install: true,
  install_dir: 'lib/ngspice',
)
