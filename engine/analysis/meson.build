engine_sources += files('connections.cpp', 'quality.cpp')
engine_sources += files('eye.cpp', 'time_response.cpp')
