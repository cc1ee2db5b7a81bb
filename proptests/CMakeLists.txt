find_package(fmt 9 REQUIRED)
find_package(rapidcheck REQUIRED)

shmc_find_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
shmc_add_library(shmc_proptests proptests ${sources})
target_link_libraries(shmc_proptests PUBLIC shmc::shmc rapidcheck PRIVATE fmt::fmt)
# A case takes microseconds to make, and RapidCheck's templates take long to optimise.
target_compile_options(shmc_proptests PRIVATE -O0)
