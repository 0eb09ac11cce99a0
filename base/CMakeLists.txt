tactus_layer(base PRIVATE ${LIBCONFIG} ${CMAKE_DL_LIBS} nlohmann_json::nlohmann_json Threads::Threads)
