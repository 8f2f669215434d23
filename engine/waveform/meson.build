engine_sources += files('raw.cpp')
