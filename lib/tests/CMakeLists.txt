# The shared test support takes its false-alarm budget from shmc::verify.
shmc_add_suite(lib ${CMAKE_CURRENT_SOURCE_DIR} shmc::verify)
# They hold inline parts of the vector kernel, and the linker may keep their copies for the whole program.
set_source_files_properties(vector_functions_test.cpp vector_arithmetic_test.cpp
                            PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
