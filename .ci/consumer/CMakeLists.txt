# An outside project. It takes shmc from the git URL in SHMC_URL, or else from an installation.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(SHMC_URL)
  include(FetchContent)
  FetchContent_Declare(shmc GIT_REPOSITORY ${SHMC_URL} GIT_TAG ${SHMC_TAG})
  FetchContent_MakeAvailable(shmc)
else()
  find_package(shmc 0.1 REQUIRED)
endif()

add_executable(sample sample.cpp)
target_link_libraries(sample PRIVATE shmc::shmc)
add_executable(target EXCLUDE_FROM_ALL target.cpp)
target_link_libraries(target PRIVATE shmc::verify)
