# Clients of release 0.3.0, in C++ and in Python. Never edit their sources: if they stop working, so have users' programs.
# `./run test` runs both, and .ci/packaging builds this project against an installation.
cmake_minimum_required(VERSION 3.25)
project(released_0_3 LANGUAGES CXX)

find_package(shmc 0.3 REQUIRED COMPONENTS io)
add_executable(client client.cpp)
target_link_libraries(client PRIVATE shmc::io)
