add_subdirectory(analysis)
add_subdirectory(core)
add_subdirectory(format)
add_subdirectory(tools)
