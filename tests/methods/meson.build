structure_sources = files('measures.cpp', 'recordings.cpp', 'structures.cpp')

test_programs += {
  'methods': {
    'sources': structure_sources + files(
      'enforcement_test.cpp',
      'hamiltonian_test.cpp',
      'models.cpp',
      'options_test.cpp',
      'raw_test.cpp',
      'waveform_test.cpp',
      'weights_test.cpp',
    ),
    'depends': [snpice_command, snpice_plugin],
  },
}
