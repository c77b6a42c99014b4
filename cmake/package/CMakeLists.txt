# What lets other builds find drts: the CMake package, and pkg-config's files. None holds the prefix.
include(CMakePackageConfigHelpers)

set(package ${DRTS_PREFIX}/lib/cmake/drts)
configure_file(drtsConfig.cmake.in ${package}/drtsConfig.cmake @ONLY)
foreach(file CortexM.cmake drtsInstrument.cmake drtsTargets.cmake replace-compiler)
  configure_file(${file} ${package}/${file} COPYONLY)
endforeach()
write_basic_package_version_file(${package}/drtsConfigVersion.cmake
  COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)

# pkg-config merges and reorders flags, so it names configuration files of clang's instead.
function(drts_add_pc_file name kind)
  configure_file(drts.pc.in ${DRTS_PREFIX}/lib/pkgconfig/${name}.pc @ONLY)
endfunction()
drts_add_pc_file(drts program)
drts_add_pc_file(drts-shared library)

# Each file is written again when what it names changes, so that other builds can depend on it alone.
function(drts_add_clang_config name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "QUESTION;DEPENDS")
  add_custom_command(OUTPUT ${DRTS_LIB_DIR}/${name}.cfg
    COMMAND ${CMAKE_COMMAND} -DPREFIX=${DRTS_PREFIX} "-DQUESTION=${arg_QUESTION}"
      -DOUTPUT=${DRTS_LIB_DIR}/${name}.cfg -P ${CMAKE_CURRENT_SOURCE_DIR}/WriteClangConfig.cmake
    DEPENDS drts-clang WriteClangConfig.cmake ${arg_DEPENDS} VERBATIM)
  target_sources(drts_clang_configs PRIVATE ${DRTS_LIB_DIR}/${name}.cfg)
endfunction()

set(plugins)
foreach(version IN LISTS DRTS_LLVM_VERSIONS)
  string(REPLACE - _ target ${DRTS_LLVM_${version}_PLUGIN})
  list(APPEND plugins ${target})
endforeach()
set(math ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE}/libdrts_math.a)
set(runtime ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE}/libdrts_rt.a)

add_custom_target(drts_clang_configs ALL)
drts_add_clang_config(compile QUESTION --drts-print=compile-flags DEPENDS ${plugins})
drts_add_clang_config(link-library QUESTION --drts-print=link-flags -shared DEPENDS ${math})
drts_add_clang_config(link-program QUESTION --drts-print=link-flags DEPENDS ${math} ${runtime})
