engine_sources += files('options.cpp', 'summary.cpp')
engine_sources += files('delay_refinement.cpp', 'plain_fit.cpp', 'pole_edits.cpp', 'problem.cpp', 'errors.cpp', 'relocation.cpp', 'sigma.cpp', 'responses.cpp', 'reweighting.cpp', 'sparse_fit.cpp', 'tap_fit.cpp', 'weights.cpp')
engine_sources += files('attempts.cpp', 'candidate.cpp', 'fit.cpp', 'matching.cpp', 'true_frequencies.cpp', 'verdict.cpp')
