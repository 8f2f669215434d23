engine_sources += files('model.cpp', 'response.cpp')
engine_sources += files('state_space.cpp')
