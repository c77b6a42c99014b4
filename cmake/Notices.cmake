# The licences of others' code that is in drts's binaries, as share/doc/drts/notices/.
set(notices ${DRTS_PREFIX}/share/doc/drts/notices)

# newlib has a licence for each source file, so these are the comments of the files that are compiled.
get_target_property(newlib_sources drts_newlib SOURCES)
set(text "libdrts_math.a, and so a program that links it, holds code from newlib, under these terms.\n")
foreach(source IN LISTS newlib_sources)
  file(READ ${source} head LIMIT 4000)
  if(NOT head MATCHES "Copyright ([^*]|\\*+[^*/])*\\*/")
    message(FATAL_ERROR "${source} has no copyright notice where one is expected")
  endif()
  string(REGEX REPLACE "[ *=\n]*\\*/$" "" notice "${CMAKE_MATCH_0}")
  string(REGEX REPLACE " *\n *\\*? ?" "\n" notice "${notice}")
  string(FIND "${text}" "${notice}" place)
  if(place EQUAL -1)
    string(APPEND text "\n----\n\n${notice}\n")
  endif()
endforeach()
file(CONFIGURE OUTPUT ${notices}/newlib CONTENT "${text}" @ONLY)

foreach(package libclang-rt-19-dev libcli11-dev libprotozero-dev llvm-19-dev nlohmann-json3-dev
    rapidjson-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    configure_file(/usr/share/doc/${package}/copyright ${notices}/${package} COPYONLY)
  else()
    message(STATUS "No licence of ${package} was found to install beside drts")
  endif()
endforeach()
