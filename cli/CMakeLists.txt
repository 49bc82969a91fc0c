# A library, so that the tests and the Python package run the very same command line.
crossq_library(cli PUBLIC crossq::io COMPILED_IN CLI11::CLI11)

add_executable(crossq main.cpp)
add_executable(crossq::crossq ALIAS crossq)
crossq_defaults(crossq)
target_link_libraries(crossq PRIVATE crossq::cli)
set_target_properties(crossq PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${crossq_BINARY_DIR})
