# What a project gets from drts, whether it finds an installation or builds one.
include("${CMAKE_CURRENT_LIST_DIR}/drtsInstrument.cmake")

function(_drts_import prefix llvm_versions)
  if(TARGET drts::drts)
    return()
  endif()
  get_filename_component(prefix "${prefix}" ABSOLUTE)
  set(headers "${prefix}/include")
  set(threads -pthread)
  if(CMAKE_SYSTEM_NAME MATCHES "^Generic")
    # In a prefix such as /usr, include/ also has the host's headers, which firmware must not see.
    set(headers "${prefix}/lib/drts/firmware/include")
    set(threads "")
  endif()

  add_executable(drts::drts IMPORTED GLOBAL)
  set_target_properties(drts::drts PROPERTIES
    IMPORTED_LOCATION "${prefix}/bin/drts"
    DRTS_PREFIX "${prefix}"
    DRTS_LLVM_VERSIONS "${llvm_versions}")

  # Where drts does not schedule the program, the API runs on pthreads.
  add_library(drts::headers INTERFACE IMPORTED GLOBAL)
  set_target_properties(drts::headers PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${headers}"
    INTERFACE_LINK_LIBRARIES "${threads}")
endfunction()
