find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS iostreams)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_path(GNUPLOT_IOSTREAM_INCLUDE_DIR gnuplot-iostream.h REQUIRED)
find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp REQUIRED)

shmc_find_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
shmc_add_library(shmc_io io ${sources})
target_include_directories(shmc_io SYSTEM PRIVATE ${GNUPLOT_IOSTREAM_INCLUDE_DIR} ${UTFCPP_INCLUDE_DIR})
target_link_libraries(shmc_io PUBLIC shmc::study
                      PRIVATE Boost::iostreams fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
                              tomlplusplus::tomlplusplus)
target_compile_definitions(shmc_io PRIVATE SHMC_VERSION="${PROJECT_VERSION}")
shmc_optimise_lightly(shmc_io)
