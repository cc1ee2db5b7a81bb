# Each folder here is a suite.
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true *)
foreach(entry IN LISTS entries)
  if(IS_DIRECTORY ${entry})
    cmake_path(GET entry FILENAME name)
    shmc_add_suite(${name} ${entry} shmc::shmc $<TARGET_NAME_IF_EXISTS:shmc::verify>)
  endif()
endforeach()
# It holds inline parts of the vector kernel, and the linker may keep its copies for the whole program.
set_source_files_properties(lib/vector_functions_test.cpp PROPERTIES COMPILE_OPTIONS -O2)

# The planted samplers are numerical loops, unlike the rest of a suite.
set_source_files_properties(faults/planted.cpp PROPERTIES COMPILE_OPTIONS -O2)
