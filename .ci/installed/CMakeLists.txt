# Compiles each installed header alone, and links the whole of every library into a shared one, as a binding would. The
# link fails if a library is not position independent, or calls into the command.
cmake_minimum_required(VERSION 3.25)
project(installed LANGUAGES CXX)

find_package(shmc 0.3 REQUIRED COMPONENTS io proptests)

get_target_property(folder shmc::shmc INTERFACE_INCLUDE_DIRECTORIES)
file(GLOB_RECURSE headers RELATIVE ${folder} ${folder}/shmc/*.hpp)
foreach(header IN LISTS headers)
  file(CONFIGURE OUTPUT ${header}.cpp CONTENT "#include <${header}>\n")
  list(APPEND sources ${PROJECT_BINARY_DIR}/${header}.cpp)
endforeach()

add_library(everything SHARED ${sources})
target_link_libraries(everything PRIVATE shmc::io)
target_link_options(everything PRIVATE LINKER:--no-undefined)
set_target_properties(everything PROPERTIES NO_SYSTEM_FROM_IMPORTED ON CXX_EXTENSIONS OFF)
target_compile_options(everything PRIVATE -Wall -Wextra -Wpedantic -Werror)
foreach(library shmc verify study io)
  set_property(TARGET everything PROPERTY LINK_LIBRARY_OVERRIDE_shmc::${library} WHOLE_ARCHIVE)
endforeach()

add_executable(property property.cpp)
target_link_libraries(property PRIVATE shmc::proptests)
