engine_sources += files('connections.cpp', 'quality.cpp')
