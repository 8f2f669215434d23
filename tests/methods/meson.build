test_programs += {
  'methods': {
    'sources': files(
      'hamiltonian_test.cpp',
      'models.cpp',
      'raw_test.cpp',
    ),
  },
}
