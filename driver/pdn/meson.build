driver_sources += files(
  'flat_netlist.cpp',
  'linearize.cpp',
  'part_effects.cpp',
  'power_deck.cpp',
  'study.cpp',
  'sweep.cpp',
  'topology.cpp',
)
