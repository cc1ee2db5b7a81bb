# The shared test support takes its false-alarm budget from shmc::verify.
shmc_add_suite(lib ${CMAKE_CURRENT_SOURCE_DIR} shmc::verify)
# Highway compiles them once for each instruction set, by including them in themselves.
set_source_files_properties(vector_functions_test.cpp vector_arithmetic_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
