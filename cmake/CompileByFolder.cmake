# drts_compile_by_folder(TARGET) compiles each folder of the target's sources as one unit. Most of a
# source's time goes into the headers and templates that its neighbours use too, so this takes about a
# third as long. The sources of one folder therefore need distinct names for their local helpers.
function(drts_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  get_target_property(is_exported ${target} EXPORT_COMPILE_COMMANDS)
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_MODE GROUP EXPORT_COMPILE_COMMANDS OFF)

  # Never built. It gives clang-tidy and editors a command for each source by itself, which also finds
  # an include that a source owes to its neighbour.
  if(is_exported)
    add_library(${target}_one_by_one OBJECT EXCLUDE_FROM_ALL ${sources})
    foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS)
      set_property(TARGET ${target}_one_by_one PROPERTY ${property}
        $<TARGET_PROPERTY:${target},${property}>)
    endforeach()
    target_include_directories(${target}_one_by_one PRIVATE
      $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
    target_include_directories(${target}_one_by_one SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
  endif()
endfunction()
