project(
  'snpice',
  'cpp',
  version: '0.1.0',
  meson_version: '>=1.0',
  default_options: [
    'cpp_std=c++20',
    'optimization=2',
    'debug=false',
    'b_ndebug=true',
    'warning_level=2',
  ],
)

cxx = meson.get_compiler('cpp')
root_include = include_directories('.')

add_project_arguments(
  '-DEIGEN_USE_BLAS',
  '-fvisibility-inlines-hidden',
  # Complex products without the library call that rescues infinities.
  cxx.get_supported_arguments('-fcx-fortran-rules', '-fvect-cost-model=dynamic'),
  language: 'cpp',
)

eigen = dependency('eigen3', include_type: 'system')
fmt = dependency('fmt')
if get_option('portable')
  # Distributions seldom have a static fmt, and it works from its headers alone.
  fmt = declare_dependency(
    compile_args: '-DFMT_HEADER_ONLY',
    dependencies: fmt.partial_dependency(compile_args: true, includes: true),
  )
endif
xxhash = dependency('libxxhash').partial_dependency(compile_args: true, includes: true)
json = dependency('nlohmann_json')
boost = dependency('boost', include_type: 'system')
threads = dependency('threads')

if get_option('unity') == 'on'
  # A unity build includes sources, which GCC takes for headers. It names them by their whole paths,
  # which would keep ccache from serving another checkout.
  add_project_arguments(
    cxx.get_supported_arguments('-Wno-subobject-linkage'),
    '-fmacro-prefix-map=' + meson.project_build_root() + '/../=',
    language: 'cpp',
  )
endif

# For the notices: see packaging/meson.build.
embedded_works = {}

subdir('system')
subdir('engine')
subdir('plugin')
subdir('driver')
subdir('cli')
subdir('packaging')
if get_option('python') != ''
  subdir('python')
endif
if get_option('tests')
  subdir('tests')
  subdir('benchmarks')
endif
