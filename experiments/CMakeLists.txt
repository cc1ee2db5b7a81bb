# The program: command/ and paper/, on top of the libraries. The tests link all of it but `main`.
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(Threads REQUIRED)

# The program carries two models, so that `shmc paper` needs no file.
file(READ models/paper.toml PAPER_MODEL)
file(READ models/three-on-a-line.toml THREE_REGIME_MODEL)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS models/paper.toml models/three-on-a-line.toml)
configure_file(paper/models.cpp.in models.cpp @ONLY)

shmc_find_sources(sources command paper)
list(REMOVE_ITEM sources command/main.cpp)
add_library(shmc_program STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/models.cpp)
shmc_configure(shmc_program)
target_link_libraries(shmc_program PUBLIC shmc::io fmt::fmt PRIVATE Boost::headers CLI11::CLI11 Threads::Threads)
shmc_optimise_lightly(shmc_program)

if(SHMC_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    target_link_libraries(shmc_program PRIVATE MPI::MPI_CXX)
    target_compile_definitions(shmc_program PRIVATE SHMC_HAS_MPI)
  endif()
  set(SHMC_HAS_MPI ${MPI_CXX_FOUND} PARENT_SCOPE)
endif()

add_executable(shmc command/main.cpp)
shmc_configure(shmc)
target_link_libraries(shmc PRIVATE shmc_program)
set_target_properties(shmc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
