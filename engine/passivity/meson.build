engine_sources += files(
  'cuts.cpp',
  'cutting_planes.cpp',
  'eigenvalue_perturbation.cpp',
  'excess.cpp',
  'hamiltonian.cpp',
  'methods.cpp',
  'nonnegative.cpp',
  'peak_search.cpp',
  'perturbation.cpp',
  'violation_fit.cpp',
)
engine_sources += files('blend.cpp', 'check.cpp', 'enforce.cpp', 'gain_bounds.cpp', 'margins.cpp', 'splitting.cpp', 'splitting_round.cpp')
