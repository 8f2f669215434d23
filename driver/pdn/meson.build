driver_sources += files(
  'bias.cpp',
  'flat_netlist.cpp',
  'linearize.cpp',
  'part_effects.cpp',
  'power_deck.cpp',
  'study.cpp',
  'sweep.cpp',
  'topology.cpp',
)
