# Each folder here is a suite, but for `support`: headers that the tests of any layer may include.
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true *)
foreach(entry IN LISTS entries)
  cmake_path(GET entry FILENAME name)
  if(IS_DIRECTORY ${entry} AND NOT name STREQUAL "support")
    shmc_add_suite(${name} ${entry} shmc::verify)
  endif()
endforeach()

find_package(Boost 1.74 CONFIG REQUIRED)
target_link_libraries(oracles_suite PRIVATE Boost::headers)

# The planted samplers are numerical loops, unlike the rest of a suite.
set_source_files_properties(faults/planted.cpp faults/promised.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)

find_package(Eigen3 REQUIRED NO_MODULE)
target_link_libraries(spectral_suite PRIVATE Eigen3::Eigen)
