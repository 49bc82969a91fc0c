# On many Intel processors, a loop is up to twice as slow if a jump in it crosses a 32-byte boundary.
# Left to chance, that would decide the speed of crossq and of the benchmarks' baselines alike.
include(CheckCXXCompilerFlag)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(crossq_align_jumps -Wa,-mbranches-within-32B-boundaries)
else()
  set(crossq_align_jumps -mbranches-within-32B-boundaries)
endif()
check_cxx_compiler_flag(${crossq_align_jumps} CROSSQ_CAN_ALIGN_JUMPS)

# Settings that every target of this project shares.
function(crossq_defaults target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_definitions(${target} PRIVATE CROSSQ_VERSION="${crossq_VERSION}")
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # Without contraction, scalar results do not depend on which compiler fused what.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
      -ffp-contract=off -fno-math-errno $<$<BOOL:${CROSSQ_WARNINGS_AS_ERRORS}>:-Werror>)
  endif()
  if(CROSSQ_CAN_ALIGN_JUMPS)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${crossq_align_jumps}>)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # It warns falsely about "literal" + std::string, and about moving a std::variant.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-maybe-uninitialized)
  endif()
endfunction()

# Adds every source below a folder. Highway includes a *_simd.cpp file once for each instruction
# set, so such a file cannot join a unity build.
function(crossq_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  list(FILTER sources INCLUDE REGEX "_simd\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# The library crossq::NAME, from NAME/include and NAME/src. It links PUBLIC and PRIVATE targets.
# COMPILED_IN ones are headers only, so users of the installed library do not need them.
function(crossq_library name)
  cmake_parse_arguments(PARSE_ARGV 1 links "" "" "PUBLIC;PRIVATE;COMPILED_IN")
  list(TRANSFORM links_COMPILED_IN REPLACE "(.+)" "$<BUILD_INTERFACE:\\1>")
  set(root ${crossq_SOURCE_DIR}/${name})
  add_library(crossq_${name} STATIC)
  add_library(crossq::${name} ALIAS crossq_${name})
  crossq_sources(crossq_${name} ${root}/src)
  crossq_defaults(crossq_${name})
  set_target_properties(crossq_${name} PROPERTIES
    EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_include_directories(crossq_${name}
    PUBLIC $<BUILD_INTERFACE:${root}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${root}/src)
  target_link_libraries(crossq_${name}
    PUBLIC ${links_PUBLIC} PRIVATE fmt::fmt ${links_PRIVATE} ${links_COMPILED_IN})
endfunction()
