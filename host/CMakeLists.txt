tactus_layer(host USES compiler data drivers stdlib vm PRIVATE ${ZLIB} Threads::Threads
  EXCEPT nats_module tls_guard)
set_source_files_properties(control/server_commands.cpp PROPERTIES
  COMPILE_DEFINITIONS TACTUS_VERSION="${PROJECT_VERSION}")

find_library(NATS_LIBRARY nats)
if(NATS_LIBRARY)
  tactus_module(nats SOURCES federation/nats/nats_module.cpp federation/nats/tls_guard.cpp
    LINKS ${NATS_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})
endif()
