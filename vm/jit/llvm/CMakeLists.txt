set(TACTUS_LLVM_CONFIG_NAMES llvm-config-14 llvm-config llvm-config-15 llvm-config-16 llvm-config-17
  llvm-config-18 llvm-config-19)
find_program(LLVM_CONFIG NAMES ${TACTUS_LLVM_CONFIG_NAMES})
if(LLVM_CONFIG)
  execute_process(COMMAND ${LLVM_CONFIG} --includedir OUTPUT_VARIABLE headers OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
if(NOT TACTUS_JIT OR NOT EXISTS "${headers}/llvm-c/LLJIT.h")
  message(STATUS "Building without the JIT")
  file(REMOVE ${TACTUS_LIBRARY}/jit.so)
  return()
endif()

# Only what is used of the archives is linked: loading all of libLLVM takes several times as long.
execute_process(COMMAND ${LLVM_CONFIG} --link-static --libfiles --system-libs orcjit native
  OUTPUT_VARIABLE libraries RESULT_VARIABLE has_no_archives ERROR_QUIET)
separate_arguments(libraries UNIX_COMMAND "${libraries}")
list(FILTER libraries EXCLUDE REGEX "z3|xml2")
# LLVM's package doesn't bring all that its archives need: that of 19 lacks zstd.
include(CheckLinkerFlag)
get_filename_component(llvm_name ${LLVM_CONFIG} NAME)
string(MAKE_C_IDENTIFIER "links_with_${llvm_name}" is_complete)
set(system_libraries ${libraries})
list(FILTER system_libraries INCLUDE REGEX "^-l")
check_linker_flag(CXX "${system_libraries}" ${is_complete})
if(has_no_archives OR NOT ${is_complete})
  message(STATUS "The JIT uses the shared LLVM, which is slower to load")
  execute_process(COMMAND ${LLVM_CONFIG} --link-shared --libfiles OUTPUT_VARIABLE libraries COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(libraries UNIX_COMMAND "${libraries}")
endif()

tactus_module(jit LINKS ${libraries} SOURCES
  arithmetic.cpp
  calls.cpp
  containers.cpp
  flow.cpp
  ir.cpp
  module.cpp
  plan.cpp
  values.cpp)
target_include_directories(module_jit SYSTEM PRIVATE ${headers})
target_link_options(module_jit PRIVATE LINKER:--gc-sections,--exclude-libs,ALL,--as-needed)
# Packed relocations make the module quicker to load. The C library refuses those that mold 1.10 writes.
if(NOT TACTUS_SANITIZE)
  target_link_options(module_jit PRIVATE -fuse-ld=bfd LINKER:-z,pack-relative-relocs)
endif()
