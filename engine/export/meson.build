engine_sources += files('realization.cpp', 'state_space_file.cpp', 'subcircuit.cpp')
