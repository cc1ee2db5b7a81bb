# pip cannot install system packages, so its build begins with one error that names all those that are missing.

# Each Debian package, and the variable that says that it was found.
set(shmc_prerequisites
    g++=CMAKE_CXX_COMPILER
    libeigen3-dev=Eigen3_FOUND
    libhwy-dev=hwy_FOUND
    librandom123-dev=RANDOM123_INCLUDE_DIR
    libboost-dev=Boost_DIR
    libboost-iostreams-dev=boost_iostreams_FOUND
    libfmt-dev=fmt_FOUND
    libtomlplusplus-dev=tomlplusplus_FOUND
    nlohmann-json3-dev=nlohmann_json_FOUND
    libgnuplot-iostream-dev=GNUPLOT_IOSTREAM_INCLUDE_DIR
    libutfcpp-dev=UTFCPP_INCLUDE_DIR
    python3-dev=Python_FOUND)

function(shmc_refuse_if_missing cause)
  set(missing "")
  foreach(entry IN LISTS shmc_prerequisites)
    string(REGEX MATCH "(.*)=(.*)" entry ${entry})
    if(NOT ${CMAKE_MATCH_2})
      string(APPEND missing " ${CMAKE_MATCH_1}")
    endif()
  endforeach()
  if(missing)
    # CMake does not wrap a line that is indented.
    message(FATAL_ERROR "${cause} On Debian, run this as root and try again:\n"
                        "  apt-get update && apt-get install --no-install-recommends${missing}\n"
                        "If the libraries are installed elsewhere, name their prefixes in CMAKE_PREFIX_PATH.")
  endif()
endfunction()

# Before `project`. The libraries cannot be looked for without a compiler, so the error then names them all.
function(shmc_require_compiler)
  include(CheckLanguage)
  check_language(CXX)
  if(NOT CMAKE_CXX_COMPILER)
    unset(CMAKE_CXX_COMPILER CACHE)
    shmc_refuse_if_missing("shmc needs a C++20 compiler and some libraries.")
  endif()
endfunction()

# After `project`. Versions are left to the folders that use each library.
function(shmc_require_libraries)
  foreach(name Eigen3 hwy fmt tomlplusplus nlohmann_json)
    find_package(${name} QUIET NO_MODULE)
  endforeach()
  find_package(Boost QUIET NO_MODULE COMPONENTS iostreams)
  find_package(Python QUIET COMPONENTS Interpreter Development.Module)
  find_path(RANDOM123_INCLUDE_DIR Random123/philox.h)
  find_path(GNUPLOT_IOSTREAM_INCLUDE_DIR gnuplot-iostream.h)
  find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp)
  shmc_refuse_if_missing("shmc needs system packages that are missing.")
endfunction()
