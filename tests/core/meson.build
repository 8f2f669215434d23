test_programs += {'core': {'sources': files('core_test.cpp')}}
