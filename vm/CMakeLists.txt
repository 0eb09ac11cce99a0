tactus_layer(vm USES base EXCEPT jit/llvm/)
# GCC would otherwise merge the jumps of the dispatch loop into one.
if(NOT TACTUS_LINT)
  set_source_files_properties(interpreter/interpreter.cpp PROPERTIES
    COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fno-crossjumping;-fno-gcse>" SKIP_PRECOMPILE_HEADERS ON)
endif()

add_subdirectory(jit/llvm)
