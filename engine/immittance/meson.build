engine_sources += files('attempt.cpp', 'dc_pole.cpp', 'immittance.cpp', 'scattering.cpp')
