engine_sources += files('excess.cpp', 'hamiltonian.cpp')
