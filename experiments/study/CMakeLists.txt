find_package(fmt 9 REQUIRED)

shmc_find_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
shmc_add_library(shmc_study study ${sources})
target_link_libraries(shmc_study PUBLIC shmc::verify PRIVATE fmt::fmt)
