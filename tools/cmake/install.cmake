# What `cmake --install` and CPack deliver. Nothing in it depends on the prefix.

include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/cmsenv")

install(TARGETS ${cmsenv_libraries} EXPORT cmsenv-targets)
if(TARGET cmsenv_command)
  install(TARGETS cmsenv_command EXPORT cmsenv-targets)
  install(TARGETS cmsenv_afl DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmsenv")
endif()
install(EXPORT cmsenv-targets NAMESPACE cmsenv:: DESTINATION "${package_folder}")
install(FILES src/include/cmsenv.h TYPE INCLUDE)
install(FILES generated/objects/oids.dict DESTINATION "${CMAKE_INSTALL_DATADIR}/cmsenv")
install(FILES docs/cmsenv.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES generated/options/completion.bash RENAME cmsenv
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(DIRECTORY docs/ TYPE DOC PATTERN cmsenv.1 EXCLUDE PATTERN __pycache__ EXCLUDE)

# No function has left the library, so a project that asks for version 1 can take this one.
write_basic_package_version_file(cmsenv-config-version.cmake COMPATIBILITY AnyNewerVersion)
configure_file(tools/cmake/cmsenv-config.cmake.in cmsenv-config.cmake @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/cmsenv-config.cmake" "${PROJECT_BINARY_DIR}/cmsenv-config-version.cmake"
        DESTINATION "${package_folder}")

file(RELATIVE_PATH pc_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(tools/cmake/cmsenv.pc.in cmsenv.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/cmsenv.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cmsenv project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
# These are loaded at run time, so the list of linked libraries misses them.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libhogweed6 | libhogweed6t64, libgcrypt20, libtomcrypt1, libp11-kit0, libjansson4, zlib1g, libfips203-0")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
