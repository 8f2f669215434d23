engine_sources += files('checkpoint.cpp', 'parallel.cpp', 'text.cpp', 'work.cpp')
engine_sources += configure_file(
  input: 'version.cpp.in',
  output: 'version.cpp',
  configuration: {'version': meson.project_version()},
)
