find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)

find_program(ANTLR4 antlr4 REQUIRED)
find_path(ANTLR4_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
# Archives are preferred: resolving a shared library's symbols slows every start.
find_library(ANTLR4_RUNTIME NAMES libantlr4-runtime.a antlr4-runtime REQUIRED)
find_library(LIBCONFIG NAMES libconfig++.a config++ REQUIRED)
find_library(YAML_CPP NAMES libyaml-cpp.a yaml-cpp REQUIRED)
find_library(LIBEDIT edit REQUIRED)
find_library(ZLIB NAMES libz.a z REQUIRED)
find_path(DTL_INCLUDE dtl/dtl.hpp REQUIRED)
find_path(ASIO_INCLUDE asio.hpp REQUIRED)
