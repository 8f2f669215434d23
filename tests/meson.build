boost_test = dependency('boost', modules: ['unit_test_framework'], include_type: 'system')

# One program per folder. Each folder's meson.build adds
#   test_programs += {'name': {'sources': files(...)}}
# with, where it needs them, 'dependencies' and 'depends' (built targets that it runs).
test_programs = {}

subdir('support')
subdir('core')
subdir('data')
subdir('model')
subdir('fuzz')
subdir('fit')
subdir('transient')
subdir('plugin')
subdir('driver')
subdir('cli')
subdir('methods')
subdir('power')

foreach name, program : test_programs
  test(
    name,
    executable(
      'test_' + name,
      program['sources'],
      dependencies: [test_support, program.get('dependencies', [])],
    ),
    depends: program.get('depends', []),
    # Meson would fill new memory with a different byte on every run.
    env: {'SNPICE_SOURCE_ROOT': meson.project_source_root(), 'MALLOC_PERTURB_': '165'},
    timeout: 1200,
  )
endforeach
