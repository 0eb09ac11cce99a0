tactus_layer(drivers USES vm stdlib PRIVATE ${YAML_CPP} Threads::Threads SOURCES
  link/alignment.cpp
  link/connection.cpp
  link/link.cpp
  link/reply_framer.cpp
  sim/definition.cpp
  sim/instrument.cpp
  sim/property_value.cpp
  sim/server.cpp
  sim/session.cpp
  sim/sim_transport.cpp
  sim/yaml_file.cpp
  tcp/tcp_transport.cpp
  address.cpp
  asio_reactor.cpp
  command_limits.cpp
  instrument_builtins.cpp
  nodes.cpp)
