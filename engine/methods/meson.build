engine_sources += files(
  'delayed/delay_refinement.cpp',
  'immittance/dc_pole.cpp',
  'immittance/immittance.cpp',
  'immittance/scattering.cpp',
  'method.cpp',
  'panel.cpp',
  'rational/order_search.cpp',
  'rational/pole_edits.cpp',
  'rational/relocation.cpp',
  'rational/responses.cpp',
  'rational/reweighting.cpp',
  'rational/sigma.cpp',
  'residue_fit.cpp',
  'subspace/subspace.cpp',
)
# Each is NAME.cpp, which defines NAME_method(). Of two with equal costs, the earlier is tried first.
fit_methods = ['few_delays', 'subspace_fit', 'immittance_fit', 'vector_fitting', 'taps']
foreach name : fit_methods
  engine_sources += [files(name + '.cpp')]
endforeach
engine_sources += configure_file(
  input: 'list.cpp.in',
  output: 'list.cpp',
  configuration: {'METHODS': '_method(), '.join(fit_methods) + '_method()'},
)
