# Runs the real program, for any suite that links it.
add_library(shmc_program_support STATIC support/program.cpp)
shmc_configure(shmc_program_support)
target_link_libraries(shmc_program_support PUBLIC shmc_experiments)
target_compile_options(shmc_program_support PRIVATE -O0)
target_compile_definitions(shmc_program_support PRIVATE SHMC_PROGRAM="$<TARGET_FILE:shmc>"
                                                        SHMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(shmc_program_support shmc)

shmc_add_suite(command ${CMAKE_CURRENT_SOURCE_DIR} shmc_program_support GTest::gmock)

shmc_add_suite(runner ${CMAKE_CURRENT_SOURCE_DIR}/runner shmc_program_support GTest::gmock)
if(SHMC_HAS_MPI)
  target_compile_definitions(runner_suite PRIVATE SHMC_HAS_MPI)
  # The tests confine the ranks to this host with flags that only Open MPI's launcher takes.
  execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE launcher ERROR_QUIET)
  if(launcher MATCHES "Open ?(MPI|RTE)")
    target_compile_definitions(runner_suite PRIVATE SHMC_MPIRUN="${MPIEXEC_EXECUTABLE}")
  endif()
endif()
