find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(fmt 9 REQUIRED)

# The numerical loops are a target of their own, so that they alone are fully optimised.
shmc_find_sources(methods numerics)
shmc_find_sources(references oracle spectral)
add_library(shmc_verify_numerical OBJECT ${methods} ${references})
shmc_configure(shmc_verify_numerical)
set_target_properties(shmc_verify_numerical PROPERTIES POSITION_INDEPENDENT_CODE ON EXCLUDE_FROM_ALL ON)
target_include_directories(shmc_verify_numerical PRIVATE include)
target_link_libraries(shmc_verify_numerical PRIVATE shmc::shmc Eigen3::Eigen Boost::headers fmt::fmt)
# Two units compile as quickly as one, and each needs far less memory.
set_target_properties(shmc_verify_numerical PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${methods} PROPERTIES UNITY_GROUP methods)
set_source_files_properties(${references} PROPERTIES UNITY_GROUP references)

shmc_find_sources(sources stats checks tester)
shmc_add_library(shmc_verify verify ${sources} $<TARGET_OBJECTS:shmc_verify_numerical>)
target_link_libraries(shmc_verify PUBLIC shmc::shmc PRIVATE $<BUILD_INTERFACE:Boost::headers> fmt::fmt)
shmc_optimise_lightly(shmc_verify -O1)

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
