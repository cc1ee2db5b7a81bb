find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(fmt 9 REQUIRED)

shmc_find_sources(methods numerics)
shmc_find_sources(references oracle spectral)
shmc_find_sources(checks stats checks tester)
shmc_add_library(shmc_verify verify ${methods} ${references} ${checks})
target_link_libraries(shmc_verify PUBLIC shmc::shmc
                      PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers> fmt::fmt)
# Three units compile about as quickly as one, and each needs far less memory.
set_target_properties(shmc_verify PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(group methods references checks)
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()

# A check that is declared but has no entry would never run. `check_order` is the second half of `check_bias_order`.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/shmc/verify/checks.hpp checks/registry.cpp)
file(READ include/shmc/verify/checks.hpp declarations)
file(READ checks/registry.cpp entries)
string(REGEX MATCHALL "check_[a-z0-9_]+" declared "${declarations}")
list(REMOVE_ITEM declared check_order)
foreach(check IN LISTS declared)
  if(NOT entries MATCHES "${check}[^a-z0-9_]")
    message(FATAL_ERROR "${check} has no entry in verify/checks/registry.cpp")
  endif()
endforeach()
