find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_benchmarks.cpp)
add_executable(crossq_benchmarks ${sources})
crossq_defaults(crossq_benchmarks)
# The ceiling is measured on the kernel's own generator.
target_include_directories(crossq_benchmarks PRIVATE ${crossq_SOURCE_DIR}/sim/src)
target_link_libraries(crossq_benchmarks
  PRIVATE crossq::io benchmark::benchmark_main Boost::headers fmt::fmt)
