tactus_layer(stdlib BUSY_IN_TESTS USES vm)

foreach(file IN ITEMS run_control.seq run_control.sml)
  configure_file(library/${file} ${TACTUS_LIBRARY}/stdlib/${file} COPYONLY)
endforeach()
foreach(file IN ITEMS library/project/main.seq library/project/rig.sml library/project/site.cfg
    ../examples/scan/supply.yaml)
  get_filename_component(name ${file} NAME)
  configure_file(${file} ${TACTUS_LIBRARY}/project/${name} COPYONLY)
endforeach()
