# For a GoogleTest suite, ctest includes this file, since only then are the names of the tests known.

# Adds the label `slow` to each of the tests that a line of the file `patterns` names. A `*` matches any text, and `#`
# begins a comment. A line that names no test is an error, so the file cannot outlive a renamed test.
function(shmc_label_slow_tests suite patterns)
  set(tests ${ARGN})
  if(NOT tests OR NOT EXISTS ${patterns})
    return()  # the suite has not been built, or has no slow test
  endif()
  file(STRINGS ${patterns} lines REGEX "^[^#]" ENCODING UTF-8)
  foreach(line IN LISTS lines)
    string(REPLACE "." "\\." expression ${line})
    string(REPLACE "*" ".*" expression ${expression})
    set(slow ${tests})
    list(FILTER slow INCLUDE REGEX "^${expression}$")
    if(NOT slow)
      message(FATAL_ERROR "${patterns} names ${line}, but the suite ${suite} has no such test")
    endif()
    set_tests_properties(${slow} PROPERTIES LABELS "${suite};slow")
  endforeach()
endfunction()
