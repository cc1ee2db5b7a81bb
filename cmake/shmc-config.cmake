# The libraries are static, so whoever links them links these too. None appears in a public header.
include(CMakeFindDependencyMacro)
find_dependency(fmt 9)
find_dependency(hwy 1.0.3)
find_dependency(Threads)

include(${CMAKE_CURRENT_LIST_DIR}/shmc-targets.cmake)
