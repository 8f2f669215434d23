engine_sources += files('attempt.cpp', 'scattering.cpp')
