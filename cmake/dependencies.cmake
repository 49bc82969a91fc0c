set(crossq_missing "")

# Finds a package, or notes which Debian package has it, so that one message names them all.
macro(crossq_find name debian_package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    string(APPEND crossq_missing " ${debian_package}")
  endif()
endmacro()

crossq_find(Boost libboost-dev 1.74 CONFIG)
crossq_find(CLI11 libcli11-dev)
crossq_find(date libhowardhinnant-date-dev)
crossq_find(FastFloat libfast-float-dev)
crossq_find(fmt libfmt-dev)
crossq_find(hwy libhwy-dev)
crossq_find(nlohmann_json nlohmann-json3-dev)
crossq_find(TBB libtbb-dev)
crossq_find(tomlplusplus libtomlplusplus-dev)
crossq_find(ZLIB zlib1g-dev)
# Debian's FFTW ships no CMake package.
crossq_find(PkgConfig pkg-config)
if(PkgConfig_FOUND)
  pkg_check_modules(crossq_fftw QUIET IMPORTED_TARGET GLOBAL fftw3)
endif()
if(NOT crossq_fftw_FOUND)
  string(APPEND crossq_missing " libfftw3-dev")
endif()

if(crossq_missing)
  message(FATAL_ERROR "crossq needs libraries that were not found. On Debian or Ubuntu, run\n"
    " sudo apt-get install${crossq_missing}\n"
    "Elsewhere install their equivalents, or add their folder to CMAKE_PREFIX_PATH.")
endif()
