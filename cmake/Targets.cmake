# Settings that every target of the project shares. Private headers are included by their path from the root.
function(shmc_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # No contraction: a fused multiply-add appears only where the code asks for one, so digits do not follow the compiler.
  # A switch that misses a case of its enum never compiles.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Werror=switch -ffp-contract=off
                                           $<$<BOOL:${SHMC_WERROR}>:-Werror>)
endfunction()

# A GoogleTest program from every .cpp file in a folder. Its tests carry the suite's name as their ctest label.
function(shmc_add_suite name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name}_suite ${sources})
  shmc_configure(${name}_suite)
  target_link_libraries(${name}_suite PRIVATE GTest::gtest_main ${ARGN})
  # The numerical work is in the libraries; optimising the assertions would only slow the build.
  target_compile_options(${name}_suite PRIVATE -O0)
  target_compile_definitions(${name}_suite PRIVATE SHMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SHMC_SUITE="${name}")
  gtest_discover_tests(${name}_suite DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES LABELS ${name})
endfunction()
