engine_sources += files(
  'admittance.cpp',
  'discretization.cpp',
  'history.cpp',
  'kernels.cpp',
  'realization.cpp',
  'step_control.cpp',
  'step_rule.cpp',
  'stepper.cpp',
  'tap_grid.cpp',
  'tap_sum.cpp',
  'tap_table.cpp',
)
