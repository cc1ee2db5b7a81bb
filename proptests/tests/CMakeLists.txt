shmc_add_suite(properties ${CMAKE_CURRENT_SOURCE_DIR} shmc::proptests shmc::verify)
