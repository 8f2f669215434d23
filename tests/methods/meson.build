test_programs += {
  'methods': {
    'sources': files(
      'hamiltonian_test.cpp',
      'models.cpp',
    ),
  },
}
