engine_sources += files(
  'digest.cpp',
  'file_read.cpp',
  'file_write.cpp',
  'model.cpp',
  'pole_basis.cpp',
  'pole_zeros.cpp',
  'response.cpp',
  'sparse_system.cpp',
  'state_space.cpp',
  'summary.cpp',
)
