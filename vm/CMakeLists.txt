tactus_layer(vm BUSY_IN_TESTS USES base EXCEPT jit/llvm/)
# GCC would otherwise merge the jumps of the dispatch loop into one.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties(interpreter/interpreter.cpp PROPERTIES
    COMPILE_OPTIONS "-fno-crossjumping;-fno-gcse" SKIP_PRECOMPILE_HEADERS ON)
endif()

if(TACTUS_MODULES)
  add_subdirectory(jit/llvm)
endif()
