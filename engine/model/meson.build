engine_sources += files('model.cpp', 'response.cpp')
engine_sources += files('state_space.cpp')
engine_sources += files(
  'cache.cpp',
  'digest.cpp',
  'file_read.cpp',
  'file_verify.cpp',
  'file_write.cpp',
  'source.cpp',
  'source_data.cpp',
)
engine_sources += vcs_tag(
  command: [find_program('revision.sh')],
  input: 'revision.cpp.in',
  output: 'revision.cpp',
)
engine_dependencies += [
  dependency('libxxhash'),
  dependency('simdjson'),
]
engine_sources += files('pole_basis.cpp')
