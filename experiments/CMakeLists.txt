find_package(Boost 1.74 REQUIRED COMPONENTS iostreams)
find_package(CLI11 2.1 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_path(GNUPLOT_IOSTREAM_INCLUDE_DIR gnuplot-iostream.h REQUIRED)
find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp REQUIRED)

# The program carries two models, so that `shmc paper` needs no file.
file(READ models/paper.toml PAPER_MODEL)
file(READ models/three-on-a-line.toml THREE_REGIME_MODEL)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS models/paper.toml models/three-on-a-line.toml)
configure_file(embedded.cpp.in embedded.cpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(command/main\\.cpp|examples/|fuzz/)|/tests/")
add_library(shmc_experiments STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
shmc_configure(shmc_experiments)
target_include_directories(shmc_experiments PUBLIC study/include io/include)
target_compile_options(shmc_experiments PUBLIC "SHELL:-include ${CMAKE_CURRENT_SOURCE_DIR}/bridge.hpp")
target_include_directories(shmc_experiments SYSTEM PRIVATE ${GNUPLOT_IOSTREAM_INCLUDE_DIR} ${UTFCPP_INCLUDE_DIR})
set_source_files_properties(io/model/record.cpp PROPERTIES COMPILE_DEFINITIONS SHMC_VERSION="${PROJECT_VERSION}")
target_link_libraries(shmc_experiments
                      PUBLIC shmc::shmc shmc::verify fmt::fmt
                      PRIVATE Boost::iostreams CLI11::CLI11 Eigen3::Eigen nlohmann_json::nlohmann_json
                              Threads::Threads tomlplusplus::tomlplusplus)
# These run for microseconds, and their headers take longest to optimise.
set_source_files_properties(command/command_line.cpp io/output/figure.cpp PROPERTIES COMPILE_OPTIONS -O0)

if(SHMC_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    target_link_libraries(shmc_experiments PRIVATE MPI::MPI_CXX)
    set_source_files_properties(command/runner/cluster.cpp PROPERTIES COMPILE_DEFINITIONS SHMC_HAS_MPI)
  endif()
  set(SHMC_HAS_MPI ${MPI_CXX_FOUND} PARENT_SCOPE)
endif()

add_executable(shmc command/main.cpp)
shmc_configure(shmc)
target_link_libraries(shmc PRIVATE shmc_experiments)
set_target_properties(shmc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
