# The libraries are static, so a program that uses them links their dependencies too.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(hwy)
find_dependency(TBB)
find_dependency(tomlplusplus)
find_dependency(ZLIB)
find_dependency(PkgConfig)
pkg_check_modules(crossq_fftw REQUIRED QUIET IMPORTED_TARGET fftw3)

include(${CMAKE_CURRENT_LIST_DIR}/crossq-targets.cmake)
