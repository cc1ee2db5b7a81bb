find_package(rapidcheck REQUIRED)

shmc_add_suite(properties ${CMAKE_CURRENT_SOURCE_DIR} shmc::verify rapidcheck)
