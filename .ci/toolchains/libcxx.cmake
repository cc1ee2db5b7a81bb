# Debian compiles fmt and toml++ against libstdc++. Their packages keep a target that exists, so these use the headers alone.
add_library(fmt::fmt INTERFACE IMPORTED)
target_compile_definitions(fmt::fmt INTERFACE FMT_HEADER_ONLY)
add_library(tomlplusplus::tomlplusplus INTERFACE IMPORTED)

add_library(boost_seek STATIC ${CMAKE_CURRENT_LIST_DIR}/seek.cpp)
cmake_language(DEFER CALL target_link_libraries shmc_io PRIVATE $<BUILD_INTERFACE:boost_seek>)
