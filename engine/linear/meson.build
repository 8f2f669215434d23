engine_sources += files('design.cpp', 'error_norm.cpp', 'layout.cpp', 'pole_gram.cpp', 'normal_solver.cpp')
