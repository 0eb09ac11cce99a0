tactus_layer(tools USES compiler drivers stdlib vm PRIVATE Threads::Threads SOURCES
  background_writer.cpp
  graph.cpp
  graph_formats.cpp
  host.cpp
  machine_setup.cpp
  reference.cpp
  repeat_filter.cpp
  script_commands.cpp
  settings_reader.cpp
  sim_command.cpp
  site_config.cpp
  terminal.cpp
  traffic_log.cpp)

add_executable(tactus main.cpp)
target_link_libraries(tactus PRIVATE tactus_tools tactus_warnings CLI11::CLI11)
target_compile_definitions(tactus PRIVATE TACTUS_VERSION="${PROJECT_VERSION}")
set_target_properties(tactus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
