# Runs the real program, for any suite that links it.
add_library(shmc_program_support STATIC support/program.cpp)
shmc_configure(shmc_program_support)
target_link_libraries(shmc_program_support PUBLIC shmc_program)
target_compile_options(shmc_program_support PRIVATE -O0)
target_compile_definitions(shmc_program_support PRIVATE SHMC_PROGRAM="$<TARGET_FILE:shmc>"
                                                        SHMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(shmc_program_support shmc)

shmc_add_suite(command ${CMAKE_CURRENT_SOURCE_DIR} shmc_program_support)

shmc_add_suite(paper ${PROJECT_SOURCE_DIR}/experiments/paper/tests shmc_program_support GTest::gmock)
shmc_add_suite(runner ${CMAKE_CURRENT_SOURCE_DIR}/runner shmc_program_support GTest::gmock)
if(SHMC_HAS_MPI)
  target_compile_definitions(runner_suite PRIVATE SHMC_HAS_MPI)
  # The tests confine the ranks to this host with flags that only Open MPI's launcher takes.
  execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE launcher ERROR_QUIET)
  if(launcher MATCHES "Open ?(MPI|RTE)")
    target_compile_definitions(runner_suite PRIVATE SHMC_MPIRUN="${MPIEXEC_EXECUTABLE}")
  endif()
endif()

# This gives the fuzz targets their flags for the lint, which compiles them, so that they cannot rot between runs of fuzz/run.
add_library(shmc_fuzz_targets OBJECT EXCLUDE_FROM_ALL ../../fuzz/formula.cpp ../../fuzz/model.cpp ../../fuzz/words.cpp)
shmc_configure(shmc_fuzz_targets)
target_link_libraries(shmc_fuzz_targets PRIVATE shmc_program)
set_target_properties(shmc_fuzz_targets PROPERTIES UNITY_BUILD OFF)  # each defines the same entry point

# This needs pdflatex.
add_executable(awkward_tables ${PROJECT_SOURCE_DIR}/experiments/io/tests/latex/awkward_tables.cpp)
shmc_configure(awkward_tables)
target_link_libraries(awkward_tables PRIVATE shmc_program)
target_compile_options(awkward_tables PRIVATE -O0)
add_test(NAME Interop.latex CONFIGURATIONS interop
         COMMAND ${PROJECT_SOURCE_DIR}/experiments/io/tests/latex/check $<TARGET_FILE:shmc> $<TARGET_FILE:awkward_tables>)
set_tests_properties(Interop.latex PROPERTIES LABELS interop)

# These need Python and R, so they exist only for `ctest -C interop -L interop`.
foreach(tool arviz posterior sklearn)
  add_test(NAME Interop.${tool} CONFIGURATIONS interop
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/interop/check ${tool} $<TARGET_FILE:shmc>)
  set_tests_properties(Interop.${tool} PROPERTIES LABELS interop)
endforeach()
