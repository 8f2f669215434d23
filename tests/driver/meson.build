test_programs += {
  'driver': {'sources': files('comparison_test.cpp', 'deck_test.cpp'), 'dependencies': driver},
}
