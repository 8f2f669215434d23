engine_sources += files('model.cpp', 'response.cpp')
