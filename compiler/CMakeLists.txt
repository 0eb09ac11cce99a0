tactus_layer(compiler USES vm PRIVATE tactus_grammar SOURCES
  format/format.cpp
  format/format_machines.cpp
  format/format_script.cpp
  index/index.cpp
  index/index_machines.cpp
  index/index_script.cpp
  live/build.cpp
  live/document.cpp
  live/line_diff.cpp
  live/mend.cpp
  live/parsed.cpp
  live/statement.cpp
  live/workspace.cpp
  seq/apply_definitions.cpp
  seq/blocks.cpp
  seq/check_commands.cpp
  seq/check_devices.cpp
  seq/check_jumps.cpp
  seq/check_loop_variables.cpp
  seq/check_objects.cpp
  seq/check_placement.cpp
  seq/expression_generator.cpp
  seq/generate.cpp
  seq/keywords.cpp
  seq/line_marks.cpp
  seq/line_parser.cpp
  seq/literals.cpp
  seq/load.cpp
  seq/passes.cpp
  seq/resolve_calls.cpp
  seq/resolve_variables.cpp
  seq/routine_generator.cpp
  seq/syntax_errors.cpp
  seq/tokens.cpp
  seq/tree_builder.cpp
  sml/action_generator.cpp
  sml/condition_generator.cpp
  sml/declare_classes.cpp
  sml/declare_objects.cpp
  sml/declare_trees.cpp
  sml/domain.cpp
  sml/generate_classes.cpp
  sml/load.cpp
  sml/parser.cpp
  sml/structure.cpp
  sml/syntax_errors.cpp
  sml/tokens.cpp
  sml/tree_builder.cpp
  verify/behaviour.cpp
  verify/check_commands.cpp
  verify/check_loops.cpp
  verify/check_objects.cpp
  verify/clusters.cpp
  verify/components.cpp
  verify/explore.cpp
  verify/findings.cpp
  verify/formulas.cpp
  verify/layout.cpp
  verify/slice.cpp
  verify/solver.cpp
  verify/surroundings.cpp
  verify/surroundings_case.cpp
  verify/trial.cpp
  verify/twins.cpp
  verify/verify.cpp
  compile.cpp
  diagnostics.cpp
  emitter.cpp
  render.cpp
  static_slots.cpp)

tactus_module(z3 SOURCES verify/z3_module.cpp LINKS ${Z3})

# dtl has an unused member that doesn't compile, which Clang 19 notices unless it puts templates off.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  set_source_files_properties(live/line_diff.cpp PROPERTIES
    COMPILE_OPTIONS "-fdelayed-template-parsing;-Wno-delayed-template-parsing-in-cxx20" SKIP_PRECOMPILE_HEADERS ON)
endif()
