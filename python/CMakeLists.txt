# Builds as part of crossq, or alone against an installed crossq, which spares compiling it again.
if(NOT TARGET crossq::cli)
  cmake_minimum_required(VERSION 3.22)
  project(crossq_python LANGUAGES CXX)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_package(crossq REQUIRED)
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(crossq_python src/module.cpp src/laws.cpp src/commands.cpp)
target_link_libraries(crossq_python PRIVATE crossq::cli)
set_target_properties(crossq_python PROPERTIES OUTPUT_NAME _core UNITY_BUILD ON)
install(TARGETS crossq_python LIBRARY DESTINATION crossq COMPONENT python)
