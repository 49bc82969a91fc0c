# A user's project, for scripts/check-packages.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(CROSSQ_SOURCE)
  include(FetchContent)
  FetchContent_Declare(crossq SOURCE_DIR ${CROSSQ_SOURCE})
  FetchContent_MakeAvailable(crossq)
  if(TARGET model_tests OR TARGET crossq_benchmarks)
    message(FATAL_ERROR "crossq brought its tests along")
  endif()
else()
  find_package(crossq REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE crossq::validation)
