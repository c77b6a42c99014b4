add_subdirectory(clang)
add_subdirectory(drts)
add_subdirectory(fuzz)
add_subdirectory(kernels)
