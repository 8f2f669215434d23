fit_test_sources = files('networks.cpp')

test_programs += {
  'circuits': {'sources': fit_test_sources + files('circuits_test.cpp', 'parts_test.cpp', 'random_circuit.cpp', 'target_test.cpp')},
  'fit': {
    'sources': fit_test_sources + files(
      'channel_test.cpp',
      'lumped_test.cpp',
      'many_ports_test.cpp',
      'passivity_test.cpp',
      'proof_test.cpp',
    ),
  },
}

# Instrumented, these would take minutes, and reach no code that the others do not.
if get_option('b_sanitize') == 'none'
  test_programs += {
    'real_fits': {
      'sources': fit_test_sources + files('real_files_test.cpp'),
      'depends': [snpice_plugin],
    },
  }
endif
