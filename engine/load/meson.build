engine_sources += files(
  'adjoint_sweep.cpp',
  'black_box.cpp',
  'droop_sensitivity.cpp',
  'excursion.cpp',
  'impedance.cpp',
  'loaded_network.cpp',
  'loads.cpp',
  'peak.cpp',
  'sparse_lu.cpp',
  'tuning.cpp',
)
engine_dependencies += cxx.find_library('klu')
