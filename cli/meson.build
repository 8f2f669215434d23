cli_sources = files('command.cpp', 'console.cpp', 'main.cpp')

snpice_command = executable(
  'snpice',
  cli_sources,
  dependencies: [driver, dependency('CLI11', include_type: 'system')],
  install: true,
)
