# libdrts_math.a: libm's inexact functions, with the same bits on every CPU and target.
#
# glibc picks its code by CPU, and fuses multiplies with adds where it can. This library uses only
# operations whose result IEEE 754 fixes. The real functions are newlib's, from Debian's
# newlib-source: Arm's Optimized Routines (BSD-3-Clause) and Sun's fdlibm (a notice to preserve).

set(DRTS_NEWLIB_TARBALL "" CACHE FILEPATH "The source of newlib, if it is not Debian's")
set(tarball ${DRTS_NEWLIB_TARBALL})
# Debian's has its version in its name. test/math/stored-bits.test checks that each gives the same bits.
if(NOT tarball OR tarball MATCHES "^/usr/src/newlib/")
  file(GLOB tarballs CONFIGURE_DEPENDS /usr/src/newlib/newlib-*.tar.*)
  list(POP_BACK tarballs tarball)
endif()
if(NOT EXISTS "${tarball}")
  message(FATAL_ERROR "There is no source of newlib at '${tarball}'. Install newlib-source, or "
    "name a tarball with DRTS_NEWLIB_TARBALL.")
endif()

set(newlib ${CMAKE_CURRENT_BINARY_DIR}/newlib)
file(SHA256 ${tarball} digest)
set(unpacked ${newlib}/unpacked-${digest})
if(NOT EXISTS ${unpacked})
  file(REMOVE_RECURSE ${newlib})
  file(MAKE_DIRECTORY ${newlib})
  execute_process(
    COMMAND tar -xf ${tarball} -C ${newlib} --touch --no-same-owner --strip-components=2
      --wildcards */newlib/libc/include */newlib/libm/common */newlib/libm/math
    COMMAND_ERROR_IS_FATAL ANY)
  file(TOUCH ${unpacked})
endif()

set(newlib_common
  cosf exp exp2 exp_data log log2 log2_data log_data math_err math_errf pow pow_log_data s_cbrt
  s_expm1 s_fpclassify s_log1p sf_exp sf_exp2 sf_exp2_data sf_fpclassify sf_log sf_log2
  sf_log2_data sf_log_data sf_pow sf_pow_log2_data sincosf_data sinf)
set(newlib_math
  e_acos e_acosh e_asin e_atan2 e_atanh e_cosh e_hypot e_j0 e_j1 e_jn e_log10 e_rem_pio2 e_sinh
  er_lgamma k_cos k_rem_pio2 k_sin k_tan s_asinh s_atan s_cos s_erf s_sin s_tan s_tanh)
list(TRANSFORM newlib_common REPLACE .+ ${newlib}/libm/common/\\0.c)
list(TRANSFORM newlib_math REPLACE .+ ${newlib}/libm/math/\\0.c)

# Every function takes its name in newlib.h, which leaves the standard name to real.c.
set(plain_names
  asinh atan cbrt cos cosf erf erfc exp exp2 exp2f expf expm1 log log1p log2f logf pow powf sin
  sinf tan tanh)
set(ieee754_names acos acosh asin atan2 atanh cosh hypot j0 j1 jn lgamma_r log10 sinh y0 y1 yn)
set(kernel_names cos sin)
list(TRANSFORM plain_names REPLACE .+ \\0=newlib_\\0)
list(TRANSFORM ieee754_names REPLACE .+ __ieee754_\\0=newlib_\\0)
list(TRANSFORM kernel_names REPLACE .+ __kernel_\\0=newlib_kernel_\\0)

# These come after the user's flags, so that no kind of build changes a result.
set(flags
  -O2 -fPIC -fno-lto -fvisibility=hidden -fno-fast-math -ffp-contract=off -fno-math-errno)

# Pairing two polynomials in a vector only adds shuffles to their latency.
list(APPEND flags -fno-tree-slp-vectorize)

add_library(drts_newlib OBJECT ${newlib_common} ${newlib_math})
target_link_libraries(drts_newlib PRIVATE drts_hardening)
target_include_directories(drts_newlib PRIVATE ${newlib}/libc/include ${newlib}/libm/common)
target_compile_options(drts_newlib PRIVATE
  ${flags} -fno-strict-aliasing -fwrapv -w -include ${CMAKE_CURRENT_SOURCE_DIR}/newlib_setup.h)
target_compile_definitions(drts_newlib PRIVATE ${plain_names} ${ieee754_names} ${kernel_names})
set_source_files_properties(${newlib}/libm/math/k_tan.c PROPERTIES
  COMPILE_DEFINITIONS __kernel_tan=newlib_kernel_tan)
set_source_files_properties(${newlib}/libm/math/s_tan.c PROPERTIES
  COMPILE_DEFINITIONS __kernel_tan=mended_kernel_tan)

add_library(drts_math_objects OBJECT bessel.c complex.c complex_divide.c gamma.c real.c tangent.c)
target_link_libraries(drts_math_objects PRIVATE drts_headers drts_hardening)
target_compile_options(drts_math_objects PRIVATE ${flags})
target_compile_definitions(drts_math_objects PRIVATE _GNU_SOURCE)

# One object, in which only the standard names are global.
set(objects $<TARGET_OBJECTS:drts_math_objects> $<TARGET_OBJECTS:drts_newlib>)
set(folder ${DRTS_LIB_DIR}/${CMAKE_LIBRARY_ARCHITECTURE})
set(archive ${folder}/libdrts_math.a)
add_custom_command(OUTPUT ${archive}
  COMMAND ${CMAKE_LINKER} -r ${objects} -o drts_math.o
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden drts_math.o
  COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
  COMMAND ${CMAKE_COMMAND} -E rm -f ${archive}
  COMMAND ${CMAKE_AR} rcs ${archive} drts_math.o
  DEPENDS drts_math_objects drts_newlib ${objects}
  COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(drts_math ALL DEPENDS ${archive})
