tactus_layer(stdlib USES vm
  PRIVATE ${LIBCONFIG} ${SQLITE} nlohmann_json::nlohmann_json Threads::Threads SOURCES
  data/alarm_rule.cpp
  data/alarms.cpp
  data/data_path.cpp
  data/derivations.cpp
  data/heartbeats.cpp
  data/memory_builtins.cpp
  data/names.cpp
  data/point.cpp
  data/point_builtins.cpp
  data/points.cpp
  data/row_items.cpp
  data/run_record.cpp
  data/runs.cpp
  data/stream_builtins.cpp
  data/streams.cpp
  data/text_files.cpp
  storage/file.cpp
  storage/file_writer.cpp
  storage/folder.cpp
  storage/history.cpp
  storage/inventory.cpp
  storage/nexus.cpp
  storage/nexus_group.cpp
  storage/nexus_streams.cpp
  storage/repeats.cpp
  storage/salvage.cpp
  storage/spool.cpp
  storage/sqlite.cpp
  storage/store.cpp
  storage/stream_format.cpp
  storage/stream_reader.cpp
  storage/stream_writer.cpp
  storage/text_change.cpp
  storage/writers.cpp
  accumulators.cpp
  analysis.cpp
  binary.cpp
  collections.cpp
  config_file.cpp
  config_text.cpp
  csv.cpp
  csv_cell.cpp
  csv_columns.cpp
  csv_heading.cpp
  csv_rows.cpp
  csv_values.cpp
  dates.cpp
  files.cpp
  format.cpp
  fourier.cpp
  machines.cpp
  maths.cpp
  quantity.cpp
  random.cpp
  scpi.cpp
  settings_reader.cpp
  standard_library.cpp
  statements.cpp
  statistics.cpp
  sweeps.cpp
  text.cpp
  time.cpp)

tactus_module(hdf5 SOURCES storage/hdf5_module.cpp LINKS PkgConfig::HDF5)

foreach(file IN ITEMS run_control.seq run_control.sml)
  configure_file(library/${file} ${TACTUS_LIBRARY}/stdlib/${file} COPYONLY)
endforeach()
foreach(file IN ITEMS library/project/main.seq library/project/rig.sml library/project/site.cfg
    ../examples/scan/supply.yaml)
  get_filename_component(name ${file} NAME)
  configure_file(${file} ${TACTUS_LIBRARY}/project/${name} COPYONLY)
endforeach()
