engine_sources += files('options.cpp', 'summary.cpp')
