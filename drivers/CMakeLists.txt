tactus_layer(drivers USES vm data PRIVATE ${YAML_CPP} Threads::Threads
  EXCEPT epics/ vxi11/ zmq/ process/keeper)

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

if(TACTUS_MODULES)
  driver_module(epics ca "")
  driver_module(zmq zmq zmq_addon.hpp)
  driver_module(vxi11 tirpc netconfig.h)
endif()
