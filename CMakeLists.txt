cmake_minimum_required(VERSION 3.25)
project(Tactus VERSION 0.1.0 LANGUAGES CXX)

option(TACTUS_TESTS "Build the tests" ON)
option(TACTUS_JIT "Build the JIT, if LLVM is there" ON)
option(TACTUS_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

include(cmake/dependencies.cmake)
include(cmake/toolchain.cmake)
include(cmake/layer.cmake)
include(cmake/embed.cmake)

add_subdirectory(grammar)
add_subdirectory(vm)
add_subdirectory(compiler)
add_subdirectory(stdlib)
add_subdirectory(drivers)
add_subdirectory(tools)
include(cmake/install.cmake)

if(TACTUS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
