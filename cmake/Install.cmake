# `cmake --install`. It copies the build tree's layout, which is fixed: each part finds the others from
# where it is. The only absolute paths lead to LLVM.

# All that an installation holds, and no test.
add_custom_target(drts_installation)
add_dependencies(drts_installation drts-clang drts_clang_configs drts_command drts_manual)
if(DRTS_BUILD_FIRMWARE)
  add_dependencies(drts_installation drts_firmware_runtime)
endif()
foreach(triple IN LISTS DRTS_CROSS_TARGETS)
  add_dependencies(drts_installation drts_runtime_${triple})
endforeach()

install(TARGETS drts-clang drts_command DESTINATION bin)
install(TARGETS drts_firmware drts_solver DESTINATION lib/drts)
foreach(link drts-clang++ drts-llvm-ar drts-llvm-ranlib)
  install(FILES ${DRTS_BIN_DIR}/${link} DESTINATION bin)
endforeach()
foreach(folder include/drts lib/cmake lib/drts lib/pkgconfig share)
  install(DIRECTORY ${DRTS_PREFIX}/${folder}/ DESTINATION ${folder}
    PATTERN __pycache__ EXCLUDE
    PATTERN drts-firmware EXCLUDE
    PATTERN drts-solver EXCLUDE
    PATTERN replace-compiler
      PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endforeach()
install(FILES CHANGELOG.md README.md DESTINATION share/doc/drts)
install(DIRECTORY docs DESTINATION share/doc/drts
  PATTERN ground
    PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
