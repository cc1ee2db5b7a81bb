# The libraries are static, so whoever links them links these too. None appears in a public header.
include(CMakeFindDependencyMacro)
find_dependency(fmt 9)
find_dependency(hwy 1.0.3)
find_dependency(Threads)

include(${CMAKE_CURRENT_LIST_DIR}/shmc-targets.cmake)
set(shmc_shmc_FOUND TRUE)
set(shmc_verify_FOUND TRUE)
set(shmc_study_FOUND TRUE)

# shmc::io only on request, so that no other client needs its packages or has its own search for Boost disturbed.
if(DEFINED shmc_FIND_REQUIRED_io AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/shmc-io-targets.cmake)
  find_package(Boost 1.74 CONFIG QUIET COMPONENTS iostreams)
  find_package(tomlplusplus 3.3 QUIET)
  if(TARGET Boost::iostreams AND TARGET tomlplusplus::tomlplusplus)
    include(${CMAKE_CURRENT_LIST_DIR}/shmc-io-targets.cmake)
    set(shmc_io_FOUND TRUE)
  endif()
endif()
if(shmc_FIND_REQUIRED_io AND NOT shmc_io_FOUND)
  set(shmc_FOUND FALSE)
  set(shmc_NOT_FOUND_MESSAGE
      "shmc::io needs Boost.Iostreams, toml++, and an shmc that was built with its command or with SHMC_BUILD_IO")
endif()

# The same for shmc::proptests, whose header includes RapidCheck's.
if(DEFINED shmc_FIND_REQUIRED_proptests AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/shmc-proptests-targets.cmake)
  if(NOT TARGET rapidcheck)
    find_package(rapidcheck QUIET)
  endif()
  if(TARGET rapidcheck)
    include(${CMAKE_CURRENT_LIST_DIR}/shmc-proptests-targets.cmake)
    set(shmc_proptests_FOUND TRUE)
  endif()
endif()
if(shmc_FIND_REQUIRED_proptests AND NOT shmc_proptests_FOUND)
  set(shmc_FOUND FALSE)
  set(shmc_NOT_FOUND_MESSAGE
      "shmc::proptests needs RapidCheck, and an shmc that was built with its tests or with SHMC_BUILD_PROPTESTS")
endif()
