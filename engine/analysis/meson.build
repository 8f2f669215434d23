engine_sources += files('connections.cpp', 'quality.cpp')
engine_sources += files('eye.cpp', 'time_response.cpp')
engine_sources += files('delays.cpp', 'gabor.cpp', 'noise.cpp', 'frequency_scatter.cpp', 'turns.cpp')
engine_sources += files('dc_point.cpp', 'traits.cpp')
