# Runs the real program, for any suite that links it.
add_library(shmc_program_support STATIC support/program.cpp)
shmc_configure(shmc_program_support)
target_link_libraries(shmc_program_support PUBLIC shmc_experiments)
target_compile_options(shmc_program_support PRIVATE -O0)
target_compile_definitions(shmc_program_support PRIVATE SHMC_PROGRAM="$<TARGET_FILE:shmc>"
                                                        SHMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(shmc_program_support shmc)

shmc_add_suite(command ${CMAKE_CURRENT_SOURCE_DIR} shmc_program_support GTest::gmock)
