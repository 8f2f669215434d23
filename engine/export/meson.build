engine_sources += files('sparse_system.cpp', 'state_space_file.cpp', 'subcircuit.cpp')
