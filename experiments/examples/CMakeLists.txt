shmc_add_suite(example ${CMAKE_CURRENT_SOURCE_DIR} shmc::verify)
