tactus_layer(data USES vm PRIVATE ${SQLITE} nlohmann_json::nlohmann_json Threads::Threads EXCEPT hdf5_module)

tactus_module(hdf5 SOURCES nexus/hdf5_module.cpp LINKS PkgConfig::HDF5)
