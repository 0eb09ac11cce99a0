tactus_layer(stdlib USES vm
  PRIVATE ${LIBCONFIG} ${SQLITE} nlohmann_json::nlohmann_json Threads::Threads EXCEPT hdf5_module)

tactus_module(hdf5 SOURCES storage/hdf5_module.cpp LINKS PkgConfig::HDF5)

foreach(file IN ITEMS run_control.seq run_control.sml)
  configure_file(library/${file} ${TACTUS_LIBRARY}/stdlib/${file} COPYONLY)
endforeach()
foreach(file IN ITEMS library/project/main.seq library/project/rig.sml library/project/site.cfg
    ../examples/scan/supply.yaml)
  get_filename_component(name ${file} NAME)
  configure_file(${file} ${TACTUS_LIBRARY}/project/${name} COPYONLY)
endforeach()
