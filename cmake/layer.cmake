file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty_main.cpp CONTENT "int main() {}\n")

# tactus_layer(NAME SOURCES ... [USES layers...] [PRIVATE libraries...])
#
# Defines the library tactus_NAME. It is also linked whole into an empty program with nothing but
# what it USES, so that a call against the arrows of docs/architecture.md fails the build.
function(tactus_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;USES;PRIVATE")
  list(TRANSFORM layer_USES PREPEND tactus_)
  add_library(tactus_${name} STATIC ${layer_SOURCES})
  target_include_directories(tactus_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(tactus_${name}
    PUBLIC fmt::fmt ${layer_USES}
    PRIVATE tactus_warnings ${layer_PRIVATE})
  target_precompile_headers(tactus_${name} REUSE_FROM tactus_precompiled)

  if(TACTUS_TESTS)
    add_executable(${name}_stands_alone ${PROJECT_BINARY_DIR}/empty_main.cpp)
    target_link_libraries(${name}_stands_alone "$<LINK_LIBRARY:WHOLE_ARCHIVE,tactus_${name}>")
  endif()
endfunction()
