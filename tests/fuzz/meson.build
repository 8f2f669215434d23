test_programs += {
  'fuzz': {'sources': files('mutator.cpp', 'readers_test.cpp'), 'dependencies': driver},
}
