shmc_add_suite(study ${CMAKE_CURRENT_SOURCE_DIR} shmc::study GTest::gmock)
