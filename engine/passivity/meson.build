engine_sources += files('excess.cpp', 'hamiltonian.cpp')
engine_sources += files('blend.cpp', 'check.cpp', 'enforce.cpp', 'gain_bounds.cpp', 'margins.cpp', 'splitting.cpp', 'splitting_round.cpp')
