engine_sources += files(
  'candidate.cpp',
  'errors.cpp',
  'fit.cpp',
  'judge.cpp',
  'loop.cpp',
  'remedies.cpp',
  'worst_miss.cpp',
)
