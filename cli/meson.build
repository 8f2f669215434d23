subdir('report')

cli_sources = files('command.cpp', 'console.cpp', 'main.cpp')

snpice_command = executable(
  'snpice',
  cli_sources,
  dependencies: [driver, report, dependency('CLI11', include_type: 'system')],
  install: true,
)
