tactus_layer(drivers USES vm stdlib PRIVATE ${YAML_CPP} Threads::Threads SOURCES
  can/can_driver.cpp
  can/canopen.cpp
  can/limited_objects.cpp
  can/sdo_client.cpp
  can/slcan.cpp
  can/socket_can.cpp
  guard/assignment_syntax.cpp
  guard/guard.cpp
  guard/guards.cpp
  guard/header_search.cpp
  guard/line_syntax.cpp
  guard/named_syntax.cpp
  guard/setting_name.cpp
  guard/value_readings.cpp
  link/alignment.cpp
  link/connection.cpp
  link/echo_filter.cpp
  link/link.cpp
  link/link_replies.cpp
  link/overdue_replies.cpp
  link/reply_framer.cpp
  link/settings.cpp
  modbus/modbus_driver.cpp
  modbus/request.cpp
  modbus/rtu_line.cpp
  modbus/tcp_line.cpp
  nats/allocation.cpp
  nats/executor.cpp
  nats/federation.cpp
  nats/follower.cpp
  nats/message.cpp
  nats/outbox.cpp
  nats/point_exchange.cpp
  nats/post.cpp
  nats/publisher.cpp
  nats/registry.cpp
  nats/remote_node.cpp
  pipe/pipe_transport.cpp
  process/process.cpp
  process/supervisor.cpp
  serial/port.cpp
  serial/serial_transport.cpp
  sim/definition.cpp
  sim/instrument.cpp
  sim/property_value.cpp
  sim/server.cpp
  sim/session.cpp
  sim/sim_transport.cpp
  sim/yaml_file.cpp
  stand_in/echo.cpp
  stand_in/replay.cpp
  stand_in/stand_in.cpp
  tcp/tcp_transport.cpp
  threaded/driver_channel.cpp
  threaded/driver_thread.cpp
  threaded/feed.cpp
  threaded/translation.cpp
  threaded/wire.cpp
  address.cpp
  asio_reactor.cpp
  bridge.cpp
  data_port.cpp
  descriptor.cpp
  descriptor_transport.cpp
  device_channel.cpp
  fieldbus_limits.cpp
  gate.cpp
  instrument_builtins.cpp
  listener.cpp
  node_options.cpp
  nodes.cpp
  plugins.cpp
  polls.cpp)

add_executable(keeper process/keeper.cpp)
target_link_libraries(keeper PRIVATE tactus_warnings)
set_target_properties(keeper PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${TACTUS_LIBRARY})
add_dependencies(tactus_modules keeper)

# Each of these is built if its library is there.
function(driver_module kind library header)
  find_library(${library}_LIBRARY ${library})
  if(header)
    find_path(${library}_HEADERS ${header} PATH_SUFFIXES ${library})
  endif()
  if(NOT ${library}_LIBRARY OR (header AND NOT ${library}_HEADERS))
    message(STATUS "Building without ${kind}://")
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS ${kind}/*.cpp)
  tactus_module(${kind} SOURCES ${sources} LINKS ${${library}_LIBRARY})
  target_include_directories(module_${kind} SYSTEM PRIVATE ${${library}_HEADERS})
endfunction()

driver_module(epics ca "")
driver_module(zmq zmq zmq_addon.hpp)
driver_module(vxi11 tirpc netconfig.h)

find_library(NATS_LIBRARY nats)
if(NATS_LIBRARY)
  tactus_module(nats SOURCES nats/nats_module.cpp nats/tls_guard.cpp
    LINKS ${NATS_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})
endif()
