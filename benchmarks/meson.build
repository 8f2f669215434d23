# Built only when asked for by name, as in `ninja -C build benchmarks/stepping`.
executable(
  'stepping',
  'stepping.cpp',
  dependencies: test_support,
  link_depends: snpice_plugin,
  build_by_default: false,
)
executable(
  'papers',
  structure_sources,
  'papers/delayed.cpp',
  'papers/orders.cpp',
  'papers/packages.cpp',
  'papers/weights.cpp',
  dependencies: test_support,
  link_depends: snpice_plugin,
  build_by_default: false,
)
executable('pdn_weighting', 'pdn_weighting.cpp', dependencies: engine, build_by_default: false)
