find_package(Catch2 REQUIRED)

add_library(crossq_test_support STATIC support/catch_main.cpp)
crossq_defaults(crossq_test_support)
target_compile_options(crossq_test_support PRIVATE
  "$<$<CXX_COMPILER_ID:GNU,Clang>:-O0;-fno-sanitize=undefined>")
target_include_directories(crossq_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(crossq_test_support
  PUBLIC Catch2::Catch2 Boost::headers fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(crossq_test_support PUBLIC
  CROSSQ_SOURCE_DIR="${crossq_SOURCE_DIR}" CROSSQ_CATCH_MAJOR=${Catch2_VERSION_MAJOR})

# One program for each library. It may include that library's private headers.
function(crossq_tests name)
  add_executable(${name}_tests)
  crossq_sources(${name}_tests ${CMAKE_CURRENT_SOURCE_DIR}/${name})
  crossq_defaults(${name}_tests)
  # Optimising or instrumenting Catch2's macros takes far longer than running them.
  target_compile_options(${name}_tests PRIVATE
    "$<$<CXX_COMPILER_ID:GNU,Clang>:-Og;-fno-sanitize=undefined>")
  target_include_directories(${name}_tests PRIVATE ${crossq_SOURCE_DIR}/${name}/src)
  target_link_libraries(${name}_tests PRIVATE crossq::${name} crossq_test_support ${ARGN})
  add_test(NAME ${name} COMMAND ${name}_tests $<$<CONFIG:Sanitize>:~[slow]> COMMAND_EXPAND_LISTS)
endfunction()

crossq_tests(model)
crossq_tests(analytic)
crossq_tests(sim hwy::hwy)
crossq_tests(validation)
crossq_tests(io ZLIB::ZLIB)
crossq_tests(cli)

if(CMAKE_BUILD_TYPE STREQUAL "Sanitize")
  return()
endif()
add_executable(calibration)
crossq_sources(calibration ${CMAKE_CURRENT_SOURCE_DIR}/calibration)
crossq_defaults(calibration)
target_include_directories(calibration PRIVATE ${crossq_SOURCE_DIR}/validation/src)
target_link_libraries(calibration PRIVATE crossq::validation Boost::headers fmt::fmt)
add_test(NAME calibration_slice COMMAND calibration 10)
