driver_sources = files(
  'interrupt.cpp',
  'library.cpp',
  'locations.cpp',
  'plot.cpp',
  'session.cpp',
)

# Only ngspice's header is used to build: the library is opened at run time.
driver_dependencies = [
  engine,
  dependency('dl'),
  dependency('ngspice').partial_dependency(compile_args: true, includes: true),
]
driver = declare_dependency(
  link_with: static_library(
    'snpice_driver',
    driver_sources,
    cpp_args: '-DSNPICE_LIBDIR="@0@"'.format(get_option('libdir')),
    dependencies: driver_dependencies,
  ),
  dependencies: driver_dependencies,
)
