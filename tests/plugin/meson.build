stranger = executable('stranger', 'stranger.cpp', dependencies: dependency('dl'))
stranger_models = shared_module(
  'analog',
  'stranger_models.cpp',
  name_prefix: '',
  name_suffix: 'cm',
  include_directories: root_include,
)

test_programs += {
  'plugin': {
    'sources': files(
      'analyses_test.cpp',
      'decks.cpp',
      'elements_test.cpp',
      'hosts_test.cpp',
      'input_test.cpp',
    ),
    'depends': [snpice_plugin, stranger, stranger_models],
  },
}
