engine_sources = []
engine_dependencies = [eigen, fmt, xxhash, threads, system, openblas]

subdir('core')
subdir('numerics')
subdir('data')
subdir('analysis')
subdir('options')
subdir('model')
subdir('linear')
subdir('noise')
subdir('transient')
subdir('export')
subdir('passivity')
subdir('prepare')
subdir('transforms')
subdir('methods')
subdir('fit')
subdir('store')

engine_library = static_library(
  'snpice_engine',
  engine_sources,
  include_directories: root_include,
  dependencies: engine_dependencies,
  pic: true,
)
# All that the plugin needs, which leaves out the loads and their sparse solver.
model_engine = declare_dependency(
  link_with: engine_library,
  include_directories: root_include,
  dependencies: engine_dependencies,
)

engine_sources = []
subdir('load')
engine_sources += sparse_lu_source
load_library = static_library(
  'snpice_load',
  engine_sources,
  include_directories: root_include,
  dependencies: engine_dependencies,
  pic: true,
)
engine_dependencies += klu
engine = declare_dependency(
  link_with: [load_library, engine_library],
  include_directories: root_include,
  dependencies: engine_dependencies,
)
