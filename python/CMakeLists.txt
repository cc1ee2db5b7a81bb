# The extension module shmc._core, and around it an importable package at python/shmc of the build folder.

# What was found for one interpreter does not suit the next.
if(NOT "${Python_EXECUTABLE}" STREQUAL "${SHMC_LAST_PYTHON}")
  get_property(cached DIRECTORY PROPERTY CACHE_VARIABLES)
  list(FILTER cached INCLUDE REGEX "^(_Python_|NB_)")
  foreach(variable IN LISTS cached)
    unset(${variable} CACHE)
  endforeach()
  set(SHMC_LAST_PYTHON "${Python_EXECUTABLE}" CACHE INTERNAL "")
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT nanobind_folder)
  message(FATAL_ERROR "${Python_EXECUTABLE} has no nanobind. Install it with pip, or let `./run python` do so.")
endif()
set(nanobind_DIR ${nanobind_folder} CACHE PATH "" FORCE)  # follows a change of environment
find_package(nanobind CONFIG REQUIRED)
find_package(fmt REQUIRED)

set(package ${CMAKE_CURRENT_BINARY_DIR}/shmc)
shmc_find_sources(sources bindings)
# Without a domain of its own, the module would translate the exceptions of other nanobind modules too.
nanobind_add_module(shmc_python NB_DOMAIN shmc NB_SUPPRESS_WARNINGS ${sources})
shmc_configure(shmc_python)
target_link_libraries(shmc_python PRIVATE shmc::io fmt::fmt)
target_compile_definitions(shmc_python PRIVATE SHMC_VERSION="${PROJECT_VERSION}")
set_target_properties(shmc_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
# The libraries' symbols stay inside, where another module's copy of Eigen or Boost cannot stand in for them.
target_link_options(shmc_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)

# Links, so that an edit shows without a build.
file(MAKE_DIRECTORY ${package})
file(GLOB linked ${package}/*)
foreach(entry IN LISTS linked)
  if(IS_SYMLINK ${entry} AND NOT EXISTS ${entry})
    file(REMOVE ${entry})
  endif()
endforeach()
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/shmc shmc/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/shmc/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

# Only on request, so that `cmake --install` and the Debian package hold no Python.
install(TARGETS shmc_python LIBRARY DESTINATION shmc COMPONENT python EXCLUDE_FROM_ALL)

if(SHMC_BUILD_TESTS AND SHMC_BUILD_COMMAND)
  # Each file is a process that imports NumPy and more, so Python may always cache their bytecode. The arrays are too
  # small for OpenBLAS's threads, which would only spin.
  set(environment PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR} SHMC_COMMAND=$<TARGET_FILE:shmc> PYTHONDONTWRITEBYTECODE=
                  OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1)
  file(GLOB tests CONFIGURE_DEPENDS tests/test_*.py recipes/test_numpy.py)
  foreach(file IN LISTS tests)
    cmake_path(GET file STEM name)
    add_test(NAME Python.${name} COMMAND ${Python_EXECUTABLE} -m pytest ${file})
    set_tests_properties(Python.${name} PROPERTIES LABELS python ENVIRONMENT "${environment}")
    list(APPEND names Python.${name})
  endforeach()
  include(${PROJECT_SOURCE_DIR}/cmake/LabelSlowTests.cmake)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS tests/slow.txt)
  shmc_label_slow_tests(python ${CMAKE_CURRENT_SOURCE_DIR}/tests/slow.txt ${names})
endif()
