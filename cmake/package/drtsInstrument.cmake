# drts_instrument(<target> [COUNT portable|optimized] [PREEMPT loop|access] [FAST_PATHS on|off]
#                 [LIBM portable|system] [WEIGHTS <file>] [PRICES <file>] [PHASES <file>]
#                 [IGNORELIST <file>])
#
# Has drts-clang compile and link the target, in place of the project's clang. No fixed list of flags
# would do, as the wrapper's depend on the rest of the command: its sanitizers and its --target.
cmake_policy(PUSH)
cmake_policy(VERSION 3.21)

function(drts_instrument target)
  set(choices COUNT PREEMPT FAST_PATHS LIBM)
  set(files WEIGHTS PRICES PHASES IGNORELIST)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "${choices};${files}" "")
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    list(GET arg_UNPARSED_ARGUMENTS 0 word)
    string(JOIN ", " known ${choices} ${files})
    message(FATAL_ERROR "drts_instrument: unknown argument '${word}'; expected one of ${known}")
  elseif(DEFINED arg_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "drts_instrument: ${arg_KEYWORDS_MISSING_VALUES} needs a value")
  endif()
  _drts_check_target("${target}")

  set(options "")
  foreach(keyword IN LISTS choices files)
    if(DEFINED arg_${keyword})
      set(value "${arg_${keyword}}")
      if(keyword IN_LIST files)
        cmake_path(ABSOLUTE_PATH value NORMALIZE)
      endif()
      string(TOLOWER "${keyword}" name)
      string(REPLACE _ - name "${name}")
      list(APPEND options "--drts-${name}=${value}")
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES DRTS_INSTRUMENTED ON DRTS_OPTIONS "${options}")

  get_target_property(prefix drts::drts DRTS_PREFIX)
  add_dependencies(${target} drts::drts)
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS "${prefix}/lib/drts/link-program.cfg")
  # For editors and linters, which see the command without its launcher.
  get_target_property(headers drts::headers INTERFACE_INCLUDE_DIRECTORIES)
  target_include_directories(${target} SYSTEM PRIVATE "${headers}")
  # A Makefile would not compile again for a change in the launcher alone.
  string(MD5 digest "${options}")
  target_compile_definitions(${target} PRIVATE DRTS_INSTRUMENT_DIGEST=${digest})
  _drts_pass_on_runtime(${target} "${prefix}")

  # By then the target has all its sources, and any launcher of its own.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _drts_replace_compilers ${target})")
endfunction()

function(_drts_check_target target)
  if(NOT TARGET "${target}")
    message(FATAL_ERROR "drts_instrument: there is no target '${target}'")
  endif()
  foreach(property ALIASED_TARGET DRTS_INSTRUMENTED IMPORTED TYPE)
    get_target_property(${property} ${target} ${property})
  endforeach()
  if(ALIASED_TARGET)
    message(FATAL_ERROR "drts_instrument: '${target}' is an alias; name '${ALIASED_TARGET}' instead")
  elseif(IMPORTED OR NOT TYPE MATCHES "^(EXECUTABLE|(STATIC|SHARED|MODULE|OBJECT)_LIBRARY)$")
    message(FATAL_ERROR "drts_instrument: this project compiles nothing for '${target}'")
  elseif(DRTS_INSTRUMENTED)
    message(FATAL_ERROR "drts_instrument: '${target}' is instrumented already")
  endif()
endfunction()

# A program that links an instrumented library needs the runtime, even if it is not instrumented.
function(_drts_pass_on_runtime target prefix)
  if("${CMAKE_C_COMPILER};${CMAKE_CXX_COMPILER}" MATCHES "/drts-clang[^/;]*(;|$)")
    return() # Every program has it.
  endif()
  set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  set(is_plain "$<NOT:$<BOOL:$<TARGET_PROPERTY:DRTS_INSTRUMENTED>>>")
  set(flag "--config=${prefix}/lib/drts/link-program.cfg")
  target_link_options(${target} INTERFACE
    "$<BUILD_INTERFACE:$<$<AND:${is_program},${is_plain}>:${flag}>>")
endfunction()

# Gives the version of LLVM for a language. Its compiler must be a clang that drts has a plugin for,
# as CMake chooses flags to suit it. That does not matter where the target has no such source.
function(_drts_llvm_version target language result)
  get_target_property(versions drts::drts DRTS_LLVM_VERSIONS)
  string(REGEX MATCH "^[0-9]+" version "${CMAKE_${language}_COMPILER_VERSION}")
  if(CMAKE_${language}_COMPILER_ID STREQUAL "Clang" AND version IN_LIST versions)
    set(${result} ${version} PARENT_SCOPE)
    return()
  endif()

  list(GET versions 0 version)
  set(${result} ${version} PARENT_SCOPE)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    if(source MATCHES "\\.([^./>]+)>*$" AND CMAKE_MATCH_1 IN_LIST
        CMAKE_${language}_SOURCE_FILE_EXTENSIONS)
      list(JOIN versions " or " needed)
      message(FATAL_ERROR "drts_instrument: '${target}' needs clang ${needed}, but the ${language} "
        "compiler is ${CMAKE_${language}_COMPILER_ID} ${CMAKE_${language}_COMPILER_VERSION}. "
        "Configure a new build folder with\n"
        "  -DCMAKE_C_COMPILER=clang-${version} -DCMAKE_CXX_COMPILER=clang++-${version}")
    endif()
  endforeach()
endfunction()

function(_drts_replace_compilers target)
  get_target_property(prefix drts::drts DRTS_PREFIX)
  get_target_property(options ${target} DRTS_OPTIONS)
  set(wrapper_C "${prefix}/bin/drts-clang")
  set(wrapper_CXX "${prefix}/bin/drts-clang++")
  foreach(language C CXX)
    if(NOT CMAKE_${language}_COMPILER_LOADED)
      continue()
    endif()
    _drts_llvm_version(${target} ${language} version)
    set(wrapper "${wrapper_${language}}" --drts-llvm=${version} ${options})
    # The wrapper names the plugin too, but under FetchContent only this file is known to be built.
    set(COMPILER_flags -Xclang "-fdepfile-entry=${prefix}/lib/drts/compile.cfg")
    set(LINKER_flags "")
    # With CC="ccache clang", the compiler is two words.
    set(words 1)
    if(CMAKE_${language}_COMPILER_ARG1 MATCHES "^ *[^- ]")
      set(words 2)
    endif()
    foreach(step COMPILER LINKER)
      get_property(launcher TARGET ${target} PROPERTY ${language}_${step}_LAUNCHER)
      set_property(TARGET ${target} PROPERTY ${language}_${step}_LAUNCHER
        "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/replace-compiler"
        ${launcher} ${wrapper} ${${step}_flags} --instead-of=${words})
    endforeach()
  endforeach()
endfunction()

cmake_policy(POP)
