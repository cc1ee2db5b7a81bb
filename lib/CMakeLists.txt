# No request suits every version: Eigen 5 refuses 3.4, and Eigen 3.4 refuses a range that reaches 5.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "shmc needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
find_package(hwy 1.0.3 REQUIRED)
find_package(Threads REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

shmc_find_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
shmc_add_library(shmc_lib shmc ${sources})
set_target_properties(shmc_lib PROPERTIES OUTPUT_NAME shmc)
target_include_directories(shmc_lib SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(shmc_lib PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy Threads::Threads)
# Highway compiles it once for each instruction set, by including it in itself.
set_source_files_properties(ensemble/vector/block.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(shmc_lib PRIVATE $<$<CONFIG:Release>:-O3>)
