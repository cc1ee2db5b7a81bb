# A client of release 0.2.0: every C++ example of its manual, and its outside project. Never edit these sources or those
# of ../consumer: if they stop working, so have users' programs. An example that was the body of `main` has gained only
# that function and its two #include lines.
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES CXX)

find_package(shmc 0.2 REQUIRED)
find_package(GTest REQUIRED)
enable_testing()

function(add_client source)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${ARGN})
  add_test(NAME ${name} COMMAND ${name})
endfunction()

add_client(readme.cpp shmc::shmc)
add_client(method_by_hand.cpp shmc::shmc)
add_client(method_own_parts.cpp shmc::shmc)
add_client(own_sampler.cpp shmc::verify)
add_client(own_sampler_test.cpp shmc::verify GTest::gtest_main)
add_client(../consumer/sample.cpp shmc::shmc)
add_client(../consumer/target.cpp shmc::verify)
