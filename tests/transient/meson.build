test_programs += {'transient': {'sources': files('stepper_test.cpp')}}
