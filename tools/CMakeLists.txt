tactus_layer(tools USES compiler drivers stdlib vm
  PRIVATE ${LIBEDIT} ${ZLIB} Threads::Threads SOURCES
  bus/comhandler_command.cpp
  bus/data_recorder.cpp
  bus/dispatcher.cpp
  bus/distributor_command.cpp
  bus/fifo.cpp
  bus/handler_config.cpp
  console/broadcaster.cpp
  console/console.cpp
  console/data_views.cpp
  console/desk.cpp
  console/gatekeeper.cpp
  console/sequence_view.cpp
  console/stored_views.cpp
  console/tree_views.cpp
  console/trend_view.cpp
  control/assistance.cpp
  control/audience.cpp
  control/command.cpp
  control/control.cpp
  control/data_commands.cpp
  control/debugger_commands.cpp
  control/edit_commands.cpp
  control/error_queue.cpp
  control/machine_commands.cpp
  control/position.cpp
  control/sequence_commands.cpp
  control/server_commands.cpp
  control/state_tree.cpp
  control/statements.cpp
  dry_run/command_tally.cpp
  dry_run/dry_run.cpp
  journal/journal.cpp
  journal/ledger.cpp
  journal/record_file.cpp
  journal/recovery.cpp
  lsp/completion.cpp
  lsp/documents.cpp
  lsp/hover.cpp
  lsp/lsp_command.cpp
  lsp/wire.cpp
  repl/editor.cpp
  repl/host_line.cpp
  repl/pipe_input.cpp
  repl/prompt.cpp
  server/access.cpp
  server/outlet.cpp
  server/peer.cpp
  server/server.cpp
  server/session.cpp
  stored/chart.cpp
  stored/export_command.cpp
  stored/log_command.cpp
  stored/plot_command.cpp
  stored/runs_command.cpp
  stored/selection.cpp
  stored/table_writer.cpp
  background_writer.cpp
  check_commands.cpp
  data_config.cpp
  data_setup.cpp
  fmt_command.cpp
  graph.cpp
  graph_formats.cpp
  host.cpp
  host_loading.cpp
  hosts_config.cpp
  init_command.cpp
  inspect_commands.cpp
  launch.cpp
  log_file.cpp
  machine_setup.cpp
  reference.cpp
  repeat_filter.cpp
  repl_command.cpp
  run_command.cpp
  serve_command.cpp
  sim_command.cpp
  site_config.cpp
  terminal.cpp
  usage.cpp)

add_executable(tactus main.cpp)
target_link_libraries(tactus PRIVATE tactus_tools tactus_warnings CLI11::CLI11)
add_dependencies(tactus tactus_modules)
set_source_files_properties(main.cpp control/server_commands.cpp PROPERTIES
  COMPILE_DEFINITIONS TACTUS_VERSION="${PROJECT_VERSION}")
set_target_properties(tactus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

file(GLOB page_files CONFIGURE_DEPENDS console/page/*)
embed_files(${CMAKE_CURRENT_BINARY_DIR}/page.cpp ${page_files} ${DYGRAPHS}/dygraph.min.js ${DYGRAPHS}/dygraph.css)
tactus_module(http SOURCES console/http_module.cpp ${CMAKE_CURRENT_BINARY_DIR}/page.cpp LINKS PkgConfig::HTTPLIB Threads::Threads)
