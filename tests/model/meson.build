test_programs += {'model': {'sources': files('file_test.cpp', 'source_test.cpp')}}
