tactus_layer(base BUSY_IN_TESTS PRIVATE ${LIBCONFIG} ${CMAKE_DL_LIBS} nlohmann_json::nlohmann_json Threads::Threads)
