# Settings that every target of the project shares. Private headers are included by their path from the root.
function(shmc_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # No contraction: a fused multiply-add appears only where the code asks for one, so digits do not follow the compiler.
  # Without semantic interposition, position-independent code can still inline its own functions.
  # A switch that misses a case of its enum never compiles.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Werror=switch -ffp-contract=off
                                           -fno-semantic-interposition $<$<BOOL:${SHMC_WERROR}>:-Werror>)
  # GCC collects its garbage whenever its heap has doubled, from 128 MB up, but a large unit frees little. Starting at
  # 1 GB saves about a tenth of its time.
  if(CMAKE_UNITY_BUILD)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1048576>)
  endif()
endfunction()

# For code that only prepares work for the numerical libraries, or reports their results. In a release build, optimising
# it fully would take longer than it ever runs.
function(shmc_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endfunction()

# A library that users link as shmc::NAME. Its public headers are under include/, in the folder that calls this.
function(shmc_add_library target name)
  add_library(${target} STATIC ${ARGN})
  add_library(shmc::${name} ALIAS ${target})
  shmc_configure(${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT SHMC_INSTALL AND NOT name STREQUAL "shmc")
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)  # built only for a project that links it
  endif()
endfunction()

# Sets `variable` to every .cpp file under the folders given, but for their tests.
function(shmc_find_sources variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  list(FILTER sources EXCLUDE REGEX "(^|/)tests/")
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# The headers that most suites read, compiled once for all of them. That would hide a forgotten include, so it is done
# only in a unity build, which hides those anyway.
function(shmc_precompile_test_headers)
  if(NOT CMAKE_UNITY_BUILD)
    return()
  endif()
  file(CONFIGURE OUTPUT test_headers.cpp CONTENT "")
  add_library(shmc_test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/test_headers.cpp)
  shmc_configure(shmc_test_headers)
  target_link_libraries(shmc_test_headers PRIVATE GTest::gtest_main shmc::verify)
  target_compile_options(shmc_test_headers PRIVATE -O0)
  target_precompile_headers(shmc_test_headers PRIVATE <filesystem> <fstream> <gmock/gmock.h> <shmc/shmc.hpp>
                                                      <shmc/verify/checks.hpp> <shmc/verify/solver.hpp>)
endfunction()

# A GoogleTest program from every .cpp file in a folder. Its tests carry the suite's name as their ctest label,
# and those that the folder's slow.txt lists carry `slow` too.
function(shmc_add_suite name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name}_suite ${sources})
  shmc_configure(${name}_suite)
  target_link_libraries(${name}_suite PRIVATE GTest::gtest_main ${ARGN})
  # The numerical work is in the libraries; optimising the assertions would only slow the build.
  target_compile_options(${name}_suite PRIVATE -O0)
  # The linker keeps the first copy of an inline function that it meets, so the optimised libraries must come first.
  set(optimised $<TARGET_FILE:shmc_lib>,$<TARGET_FILE:shmc_verify>)
  target_link_libraries(${name}_suite PRIVATE shmc::verify)
  target_link_options(${name}_suite PRIVATE LINKER:--whole-archive,${optimised},--no-whole-archive)
  if(TARGET shmc_test_headers)
    target_precompile_headers(${name}_suite REUSE_FROM shmc_test_headers)
  endif()
  target_compile_definitions(${name}_suite PRIVATE SHMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SHMC_SUITE="${name}")
  # Opt-in studies have DISABLED_ in their names, and ctest does not list them.
  gtest_discover_tests(${name}_suite DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       TEST_FILTER "-*DISABLED_*" PROPERTIES LABELS ${name})
  set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}_slow.cmake)
  file(GENERATE OUTPUT ${script} CONTENT "include([[${PROJECT_SOURCE_DIR}/cmake/LabelSlowTests.cmake]])
shmc_label_slow_tests(${name} [[${folder}/slow.txt]] \${${name}_suite_TESTS})\n")
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${script})
endfunction()
