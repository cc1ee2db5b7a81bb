find_package(Boost 1.74 CONFIG REQUIRED)
find_package(fmt 9 REQUIRED)
shmc_add_suite(io ${CMAKE_CURRENT_SOURCE_DIR} shmc::io shmc::proptests Boost::headers fmt::fmt)
