tactus_layer(compiler BUSY_IN_TESTS USES vm PRIVATE tactus_grammar EXCEPT z3_module)

tactus_module(z3 SOURCES verify/z3_module.cpp LINKS ${Z3})

# dtl has an unused member that doesn't compile, which Clang 19 notices unless it puts templates off.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  set_source_files_properties(live/line_diff.cpp PROPERTIES
    COMPILE_OPTIONS "-fdelayed-template-parsing;-Wno-delayed-template-parsing-in-cxx20" SKIP_PRECOMPILE_HEADERS ON)
endif()
