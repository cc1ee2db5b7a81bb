find_package(benchmark 1.7 REQUIRED)
find_package(hwy REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(shmc_bench ${sources})
shmc_configure(shmc_bench)
target_link_libraries(shmc_bench PRIVATE shmc::io hwy::hwy benchmark::benchmark_main)
target_compile_definitions(shmc_bench PRIVATE SHMC_MODELS="${PROJECT_SOURCE_DIR}/experiments/models")
# The baseline gets all that its compiler can do for this machine. The floor is built as the library is.
set_source_files_properties(plain.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=native;-ffp-contract=fast")
set_source_files_properties(floor.cpp PROPERTIES COMPILE_OPTIONS -O3)

# scaling.cpp measures the real program.
add_dependencies(shmc_bench shmc)
target_compile_definitions(shmc_bench PRIVATE SHMC_PROGRAM="$<TARGET_FILE:shmc>")

# What the comparisons with other tools run.
foreach(program sebes tune average figure)
  add_executable(shmc_${program} peers/${program}.cpp)
  shmc_configure(shmc_${program})
  target_link_libraries(shmc_${program} PRIVATE shmc::io)
endforeach()
