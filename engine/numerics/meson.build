engine_sources += files('blas_threads.cpp', 'dense.cpp', 'fft.cpp')
