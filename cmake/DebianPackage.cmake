# `cpack` makes drts_VERSION_ARCH.deb, with every runtime and plugin that the build has.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The drts maintainers" CACHE STRING "The Maintainer of the .deb")
set(CPACK_PACKAGE_DESCRIPTION "\
An LLVM pass counts a program's work, and a runtime preempts its threads by that
count. So the program runs the same schedule every time, and a race that showed
once shows again.")
# Whatever the builder's umask is.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The package has links to files of all three.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-19, libclang-rt-19-dev, llvm-19")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gdb)

set(suggested bash-completion cmake lld-19 pkgconf)
if(DRTS_BUILD_LLVM_22)
  list(APPEND suggested clang-22)
endif()
if(DRTS_CROSS_TARGETS)
  list(TRANSFORM DRTS_CROSS_TARGETS PREPEND g++- OUTPUT_VARIABLE cross_compilers)
  list(APPEND suggested ${cross_compilers} qemu-user)
endif()
if(DRTS_BUILD_FIRMWARE)
  list(APPEND suggested gdb-multiarch libstdc++-arm-none-eabi-picolibc picolibc-arm-none-eabi
    qemu-system-arm)
endif()
list(JOIN suggested ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)

include(CPack)
