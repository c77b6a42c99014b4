# The runtimes of the sanitizers, of coverage and of libFuzzer are no part of the program: their calls
# must not count ticks, switch tasks or read virtual time. And where one defines a function that drts
# defines too, drts's must win. So the wrapper links copies of them in which each function that drts
# intercepts has another name. That name is a sanitizer's own interceptor, or else a stub from here.

add_library(drts_bypass STATIC cxx_library.cpp stubs.cpp)
target_link_libraries(drts_bypass PRIVATE drts_headers drts_hardening)
# It is linked into C programs too.
target_compile_options(drts_bypass PRIVATE -fno-exceptions -fno-rtti)
set_target_properties(drts_bypass PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  ARCHIVE_OUTPUT_DIRECTORY ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE})

foreach(version IN LISTS DRTS_LLVM_VERSIONS)
  cmake_path(SET original NORMALIZE ${DRTS_LLVM_${version}_BIN_DIR}/../lib/clang/${version})
  file(GLOB archives CONFIGURE_DEPENDS ${original}/lib/*/*.a)
  set(copy ${DRTS_LIB_DIR}/clang-${version})
  add_custom_command(OUTPUT ${copy}/renamed.txt
    COMMAND ${CMAKE_COMMAND} -DORIGINAL=${original} -DCOPY=${copy} -DSTUBS=$<TARGET_FILE:drts_bypass>
      -DNM=${CMAKE_NM} -DOBJCOPY=${DRTS_LLVM_19_BIN_DIR}/llvm-objcopy
      -P ${CMAKE_CURRENT_SOURCE_DIR}/CopyResources.cmake
    DEPENDS drts_bypass CopyResources.cmake ${archives} VERBATIM)
  add_custom_target(drts_clang_resources_${version} DEPENDS ${copy}/renamed.txt)
  add_dependencies(drts-clang drts_clang_resources_${version})
endforeach()
