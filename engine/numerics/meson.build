engine_sources += files('blas_threads.cpp', 'dense.cpp', 'hermitian.cpp', 'qr.cpp', 'fft.cpp', 'packed_fft.cpp')
engine_sources += files('anderson.cpp', 'gain.cpp', 'toeplitz.cpp', 'trig_sum.cpp')
