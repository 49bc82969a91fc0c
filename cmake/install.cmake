include(CMakePackageConfigHelpers)

set(crossq_package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/crossq)

install(TARGETS crossq COMPONENT program)
install(FILES LICENSE RENAME copyright TYPE DOC COMPONENT program)
install(FILES README.md TYPE DOC COMPONENT program)
install(DIRECTORY docs examples TYPE DOC COMPONENT program)

foreach(name model analytic sim validation io cli)
  install(TARGETS crossq_${name} EXPORT crossq-targets COMPONENT development)
  install(DIRECTORY ${name}/include/ TYPE INCLUDE COMPONENT development)
endforeach()
install(EXPORT crossq-targets NAMESPACE crossq:: DESTINATION ${crossq_package_dir}
  COMPONENT development)
# A program written against a release works with every later one.
write_basic_package_version_file(crossq-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/crossq-config.cmake ${crossq_BINARY_DIR}/crossq-config-version.cmake
  DESTINATION ${crossq_package_dir} COMPONENT development)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The crossq authors")
set(CPACK_RESOURCE_FILE_LICENSE ${crossq_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_COMPONENTS_ALL program development)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME crossq)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "The command-line program, with its manual and examples.")
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libcrossq-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS
  "libfftw3-dev, libfmt-dev, libhwy-dev, libtbb-dev, libtomlplusplus-dev, pkg-config, zlib1g-dev")
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "Headers, static libraries and a CMake package.")
include(CPack)
