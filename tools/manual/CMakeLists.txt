# The man pages and bash's completion, from the same tables as --help.
add_executable(drts_write_manual completion.cpp main.cpp man_pages.cpp wrapper_usage.cpp)
target_include_directories(drts_write_manual PRIVATE ../clang)
target_link_libraries(drts_write_manual PRIVATE drts_subcommands)
drts_compile_by_folder(drts_write_manual)

set(man ${DRTS_PREFIX}/share/man/man1)
set(completions ${DRTS_PREFIX}/share/bash-completion/completions)
add_custom_command(OUTPUT ${man}/drts.1 ${completions}/drts
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${man} ${completions}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${man} ${completions}
  COMMAND drts_write_manual ${man} ${CMAKE_CURRENT_SOURCE_DIR}/completion.bash ${completions}/drts
  COMMAND ${CMAKE_COMMAND} -E create_symlink drts-clang.1 ${man}/drts-clang++.1
  COMMAND ${CMAKE_COMMAND} -E create_symlink drts ${completions}/drts-clang
  COMMAND ${CMAKE_COMMAND} -E create_symlink drts ${completions}/drts-clang++
  DEPENDS drts_write_manual completion.bash VERBATIM)
add_custom_target(drts_manual ALL DEPENDS ${man}/drts.1 ${completions}/drts)
