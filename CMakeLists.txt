cmake_minimum_required(VERSION 3.22)
project(crossq VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Solve a queue, simulate it, and say whether the two agree")

option(CROSSQ_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CROSSQ_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(CROSSQ_BUILD_PYTHON "Build the Python module; pip does this" OFF)
option(CROSSQ_INSTALL "Add the rules to install and package" ${PROJECT_IS_TOP_LEVEL})
option(CROSSQ_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

crossq_library(model COMPILED_IN Boost::headers)
crossq_library(analytic PUBLIC crossq::model PRIVATE PkgConfig::crossq_fftw
  COMPILED_IN Boost::headers)
crossq_library(sim PUBLIC crossq::model PRIVATE hwy::hwy TBB::tbb COMPILED_IN Boost::headers)
crossq_library(validation PUBLIC crossq::analytic crossq::sim PRIVATE TBB::tbb
  COMPILED_IN Boost::headers)
crossq_library(io PUBLIC crossq::validation PRIVATE tomlplusplus::tomlplusplus ZLIB::ZLIB
  COMPILED_IN Boost::headers nlohmann_json::nlohmann_json FastFloat::fast_float date::date)

add_subdirectory(cli)

if(CROSSQ_BUILD_PYTHON)
  add_subdirectory(python)
endif()
if(CROSSQ_INSTALL)
  include(cmake/install.cmake)
endif()
if(CROSSQ_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CROSSQ_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
