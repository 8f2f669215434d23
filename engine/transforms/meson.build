engine_sources += files('added_delay.cpp', 'guesses.cpp', 'two_terminal.cpp')
