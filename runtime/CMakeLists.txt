# For all that is linked into users' programs. The linker marks a program as fit for branch target
# checks and shadow stacks only if every one of its objects has that mark.
set(hardening -fstack-protector-strong)
if(CMAKE_LIBRARY_ARCHITECTURE MATCHES "^x86_64-")
  list(APPEND hardening -fcf-protection=full)
elseif(CMAKE_LIBRARY_ARCHITECTURE MATCHES "^aarch64-")
  list(APPEND hardening -mbranch-protection=standard)
endif()
add_library(drts_hardening INTERFACE)
target_compile_options(drts_hardening INTERFACE ${hardening})

# The runtime is linked into C programs too, so it uses no part of libstdc++ that needs linking.
# Interceptors look at the program's objects through their own types, hence no strict aliasing.
add_library(drts_runtime_flags INTERFACE)
target_link_libraries(drts_runtime_flags INTERFACE drts_headers drts_hardening)
target_include_directories(drts_runtime_flags INTERFACE .)
target_compile_options(drts_runtime_flags INTERFACE
  -fPIE -ftls-model=local-exec -fvisibility=hidden -fno-strict-aliasing -fasynchronous-unwind-tables
  -U_FORTIFY_SOURCE
  $<$<COMPILE_LANGUAGE:C>:-fexceptions>
  $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions -fno-rtti -fno-threadsafe-statics>)
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  target_compile_definitions(drts_runtime_flags INTERFACE _TIME_BITS=64 _FILE_OFFSET_BITS=64)
endif()

file(GLOB core_sources CONFIGURE_DEPENDS core/*.cpp)
file(GLOB hosted_sources CONFIGURE_DEPENDS */*.cpp */*/*.cpp platform/*.c)
file(GLOB firmware_sources CONFIGURE_DEPENDS firmware/*.cpp)
list(REMOVE_ITEM hosted_sources ${core_sources} ${firmware_sources})

# A switch passes through these. As one unit, its steps are inlined across the files.
set(switch_sources startup/wiring.cpp posix/call.cpp posix/polls.cpp observers/incidents.cpp
  observers/watchdog.cpp port/linux/port.cpp)
list(TRANSFORM switch_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(REMOVE_ITEM hosted_sources ${switch_sources})
add_library(drts_switch_path OBJECT ${core_sources} ${switch_sources})
target_link_libraries(drts_switch_path PRIVATE drts_runtime_flags)
target_compile_options(drts_switch_path PRIVATE "SHELL:-mllvm -inline-threshold=700")
set_target_properties(drts_switch_path PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)

# The same one by one: the core for the unit tests, and the rest for clang-tidy.
add_library(drts_core OBJECT EXCLUDE_FROM_ALL ${core_sources})
target_link_libraries(drts_core PRIVATE drts_runtime_flags PUBLIC drts_headers)
target_include_directories(drts_core INTERFACE .)
add_library(drts_switch_sources OBJECT EXCLUDE_FROM_ALL ${switch_sources})
target_link_libraries(drts_switch_sources PRIVATE drts_runtime_flags)

add_library(drts_hosted OBJECT ${hosted_sources})
target_link_libraries(drts_hosted PRIVATE drts_runtime_flags)
# Reading this and what it includes is four fifths of the time that a source takes.
target_precompile_headers(drts_hosted PRIVATE
  $<$<COMPILE_LANGUAGE:CXX>:${CMAKE_CURRENT_SOURCE_DIR}/posix/call.h>)

set_source_files_properties(posix/files/layouts.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# A member of its own, so that the linker's --wrap applies to its call of __drts_poll.
set(trampoline)
if(CMAKE_LIBRARY_ARCHITECTURE MATCHES "^x86_64-")
  set(trampoline trampoline.o)
  add_custom_command(OUTPUT ${trampoline}
    COMMAND ${CMAKE_C_COMPILER} --target=${CMAKE_LIBRARY_ARCHITECTURE} -fcf-protection=full
      -c ${CMAKE_CURRENT_SOURCE_DIR}/platform/trampoline_x86_64.S -o ${trampoline}
    DEPENDS platform/trampoline_x86_64.S VERBATIM)
endif()

add_custom_command(OUTPUT switch.o
  COMMAND ${CMAKE_C_COMPILER} --target=${CMAKE_LIBRARY_ARCHITECTURE} ${hardening}
    -Wno-unused-command-line-argument -c ${CMAKE_CURRENT_SOURCE_DIR}/port/linux/switch.S -o switch.o
  DEPENDS port/linux/switch.S VERBATIM)

# A second name for each interceptor that syscall() goes on to, which the program cannot replace.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS posix/system_calls.inc)
file(STRINGS posix/system_calls.inc own_names REGEX "^DRTS_ROUTE")
list(TRANSFORM own_names REPLACE "^.* ([a-z0-9_]+)\\)$" "PROVIDE(drts_own_\\1 = \\1)")
list(JOIN own_names ";\n" own_names)
file(CONFIGURE OUTPUT own_names.ld CONTENT "${own_names};\n")

# The rest of the archive is one object, in which only the C interface is global. Otherwise the
# linker could give the runtime the program's instrumented copy of an inline function, or the other
# way round.
# CMake 3.25 counts the precompiled header among the objects.
set(objects $<TARGET_OBJECTS:drts_switch_path> "$<FILTER:$<TARGET_OBJECTS:drts_hosted>,INCLUDE,\\.o$>"
  switch.o)
set(archive ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE}/libdrts_rt.a)
add_custom_command(OUTPUT ${archive}
  COMMAND ${CMAKE_LINKER} -r --force-group-allocation ${objects} own_names.ld -o drts_rt.o
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden --wildcard --localize-symbol=_Z*
    --localize-symbol=!_ZNSt13random_device9_M_getvalEv drts_rt.o
  COMMAND ${CMAKE_COMMAND} -E rm -f ${archive}
  COMMAND ${CMAKE_AR} rcs ${archive} drts_rt.o ${trampoline}
  DEPENDS drts_switch_path drts_hosted ${objects} ${trampoline}
  COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(drts_runtime ALL DEPENDS ${archive})
