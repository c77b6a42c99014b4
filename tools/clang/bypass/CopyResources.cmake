# Makes COPY, a tree of links to clang's resource folder ORIGINAL. But in the runtimes that work with
# drts, each function for which the archive STUBS has a stub is given that stub's name.
file(REMOVE_RECURSE ${COPY})
file(MAKE_DIRECTORY ${COPY})

execute_process(COMMAND ${NM} --extern-only --defined-only ${STUBS}
  OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "__drts_bypass_[A-Za-z0-9_]+" names "${symbols}")
list(TRANSFORM names REPLACE "^__drts_bypass_(.*)$" "\\1 __drts_bypass_\\1\n")
file(WRITE ${COPY}/renaming.txt ${names})

foreach(folder include share)
  if(EXISTS ${ORIGINAL}/${folder})
    file(CREATE_LINK ${ORIGINAL}/${folder} ${COPY}/${folder} SYMBOLIC)
  endif()
endforeach()
file(GLOB files RELATIVE ${ORIGINAL} ${ORIGINAL}/lib/*/*)
set(renamed "(asan|lsan|tsan|ubsan_standalone|profile|fuzzer_no_main)(_cxx)?(-[a-z0-9_]+)?")
foreach(file IN LISTS files)
  cmake_path(GET file PARENT_PATH folder)
  file(MAKE_DIRECTORY ${COPY}/${folder})
  if(file MATCHES "/libclang_rt\\.${renamed}\\.a$" AND NOT file MATCHES "i386|preinit")
    execute_process(
      COMMAND ${OBJCOPY} --redefine-syms=${COPY}/renaming.txt ${ORIGINAL}/${file} ${COPY}/${file}
      COMMAND_ERROR_IS_FATAL ANY)
  else()
    file(CREATE_LINK ${ORIGINAL}/${file} ${COPY}/${file} SYMBOLIC)
  endif()
endforeach()
file(RENAME ${COPY}/renaming.txt ${COPY}/renamed.txt)
