# Each folder here is a suite, but for `support`: headers that the tests of any layer may include.
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true *)
foreach(entry IN LISTS entries)
  cmake_path(GET entry FILENAME name)
  if(IS_DIRECTORY ${entry} AND NOT name STREQUAL "support")
    shmc_add_suite(${name} ${entry} shmc::verify)
  endif()
endforeach()

# The planted samplers are numerical loops, unlike the rest of a suite.
set_source_files_properties(faults/planted.cpp PROPERTIES COMPILE_OPTIONS -O2)
