# The firmware runtime. One object for ARMv7-M with no floating point serves every target. Its
# sources are compiled as one unit, in which all but its entries are local.
set(folder ${DRTS_LIB_DIR}/firmware)
set(sources budget.cpp builtins.cpp exceptions.cpp executive.cpp hooks.cpp inputs.cpp registers.cpp
  sleep.cpp steering.cpp)
list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(TRANSFORM sources PREPEND "#include \"" OUTPUT_VARIABLE lines)
list(JOIN lines "\"\n" lines)
file(CONFIGURE OUTPUT unit.cpp CONTENT
  "${lines}\"\nasm(\".eabi_attribute Tag_ABI_VFP_args, 3\");\n")

file(GLOB cxx_headers /usr/include/newlib/c++/*)
if(NOT cxx_headers)
  message(FATAL_ERROR "DRTS_BUILD_FIRMWARE needs libstdc++-arm-none-eabi-dev and picolibc-arm-none-eabi")
endif()
list(GET cxx_headers -1 cxx_headers)
set(target --target=thumbv7m-none-eabi -g -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
set(flags ${target} -std=c++20 -Oz -fomit-frame-pointer -Wall -Wextra -Werror -D__DRTS__ -ffreestanding -fno-exceptions
  -fno-rtti -fno-unwind-tables -fno-delete-null-pointer-checks
  -Xclang -mconstructor-aliases
  -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/runtime
  -isystem${cxx_headers} -isystem${cxx_headers}/arm-none-eabi/thumb/v7-m/nofp
  -idirafter/usr/lib/picolibc/arm-none-eabi/include)
# For clang-tidy, as these sources are not in the compilation database.
list(JOIN flags "\n" lines)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/firmware_flags.txt CONTENT "${lines}\n")

set(bin ${DRTS_LLVM_19_BIN_DIR})
add_custom_command(OUTPUT ${folder}/libdrts_firmware.a
  COMMAND ${bin}/clang++ ${flags} -MD -MF unit.d -MT ${folder}/libdrts_firmware.a
    -emit-llvm -Xclang -disable-llvm-passes -c unit.cpp
  COMMAND ${bin}/opt -passes=internalize -internalize-public-api-list=__drts_*,drts_*,__aeabi_*
    unit.bc -o unit.bc
  COMMAND ${bin}/clang ${target} -Oz -c unit.bc
  COMMAND ${bin}/llvm-objcopy --wildcard --keep-global-symbol=__drts_* --keep-global-symbol=drts_*
    --rename-section=.bss.drts_status=.preserve.drts unit.o
  COMMAND ${bin}/clang ${target} -c ${CMAKE_CURRENT_SOURCE_DIR}/entries.S
    ${CMAKE_CURRENT_SOURCE_DIR}/picolibc.S
  COMMAND ${bin}/llvm-ar rcs ${folder}/libdrts_firmware.a unit.o entries.o picolibc.o
  DEPENDS entries.S picolibc.S ${CMAKE_CURRENT_BINARY_DIR}/unit.cpp
  DEPFILE unit.d
  VERBATIM)
# The wrapper links these two before and after picolibc.
set(libraries ${folder}/libdrts_firmware.a)
foreach(source libc_raise.S libc_defaults.cpp)
  cmake_path(GET source STEM name)
  add_custom_command(OUTPUT ${folder}/libdrts_${name}.a
    COMMAND ${bin}/clang ${flags} -Wno-unused-command-line-argument -MD -MF ${name}.d
      -MT ${folder}/libdrts_${name}.a -c ${CMAKE_CURRENT_SOURCE_DIR}/${source}
    COMMAND ${bin}/llvm-ar rcs ${folder}/libdrts_${name}.a ${name}.o
    DEPENDS ${source}
    DEPFILE ${name}.d
    VERBATIM)
  list(APPEND libraries ${folder}/libdrts_${name}.a)
endforeach()
configure_file(settings.S ${folder}/settings.S COPYONLY)
foreach(header drts.h drts.hpp firmware.h)
  configure_file(${PROJECT_SOURCE_DIR}/include/drts/${header} ${folder}/include/drts/${header} COPYONLY)
endforeach()
add_custom_target(drts_firmware_runtime ALL DEPENDS ${libraries})
