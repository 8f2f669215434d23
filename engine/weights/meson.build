engine_sources += files(
  'elliptic.cpp',
  'enforcement_weight.cpp',
  'gramian.cpp',
  'magnitude_fit.cpp',
  'rational_weight.cpp',
)
