file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty_main.cpp CONTENT "int main() {}\n")

# compile_by_folder(TARGET)
#
# Compiles the files of each folder as one. Most of a small file's time goes into headers and the
# templates that they instantiate, and that is then spent once. Names in anonymous namespaces must
# therefore differ within a folder.
function(compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TACTUS_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE folder)
    cmake_path(GET folder PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# tactus_layer(NAME [BUSY_IN_TESTS] [USES layers...] [PRIVATE libraries...] [EXCEPT patterns...])
#
# Defines the library tactus_NAME from every .cpp file below this folder, EXCEPT those of modules and
# programs. It is also linked whole into an empty program with nothing but what it USES, so that a
# call against the layers' order fails the build. A layer that is BUSY_IN_TESTS is optimised even
# under a sanitizer.
function(tactus_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "BUSY_IN_TESTS" "" "USES;PRIVATE;EXCEPT")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  foreach(pattern IN LISTS layer_EXCEPT)
    list(FILTER sources EXCLUDE REGEX ${pattern})
  endforeach()
  set(may_use ${layer_USES})
  foreach(used IN LISTS layer_USES)
    get_target_property(indirect tactus_${used} MAY_USE)
    list(APPEND may_use ${indirect})
  endforeach()
  list(REMOVE_DUPLICATES may_use)
  list(JOIN may_use "," names)
  set_property(GLOBAL APPEND PROPERTY TACTUS_LAYERS "${name}:${names}")

  list(TRANSFORM layer_USES PREPEND tactus_)
  add_library(tactus_${name} STATIC ${sources})
  set_target_properties(tactus_${name} PROPERTIES MAY_USE "${may_use}")
  target_include_directories(tactus_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(tactus_${name}
    PUBLIC fmt::fmt ${layer_USES}
    PRIVATE tactus_warnings ${layer_PRIVATE})
  if(layer_BUSY_IN_TESTS)
    set_target_properties(tactus_${name} PROPERTIES BUSY_IN_TESTS ON)
    target_precompile_headers(tactus_${name} REUSE_FROM ${precompiled_if_busy})
  else()
    target_precompile_headers(tactus_${name} REUSE_FROM tactus_precompiled)
  endif()
  compile_by_folder(tactus_${name})

  if(TACTUS_TESTS)
    add_executable(${name}_stands_alone ${PROJECT_BINARY_DIR}/empty_main.cpp)
    target_link_libraries(${name}_stands_alone "$<LINK_LIBRARY:WHOLE_ARCHIVE,tactus_${name}>")
  endif()
endfunction()

# check_layout()
#
# Makes the program's build fail unless the folders keep the rules of check_layout.cmake.
function(check_layout)
  get_property(layers GLOBAL PROPERTY TACTUS_LAYERS)
  list(TRANSFORM layers REPLACE ":.*" "/*pp" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${patterns})
  set(script ${PROJECT_SOURCE_DIR}/cmake/check_layout.cmake)
  add_custom_command(OUTPUT layout_checked
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} "-DLAYERS=${layers}" "-DOTHERS=docs;examples;tests" -P ${script}
    COMMAND ${CMAKE_COMMAND} -E touch layout_checked
    DEPENDS ${files} ${script} COMMENT "Checking the layout" VERBATIM)
  add_custom_target(layout DEPENDS layout_checked)
  add_dependencies(tactus layout)
endfunction()

# What the program loads or reads while it runs. base/system/installation.cpp looks for it here.
set(TACTUS_LIBRARY ${PROJECT_BINARY_DIR}/lib/tactus)
add_custom_target(tactus_modules)

# tactus_module(NAME SOURCES ... LINKS libraries...)
#
# Defines NAME.so, which is loaded on first use. It can use the layers' headers, but not their code.
function(tactus_module name)
  if(NOT TACTUS_MODULES)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 module "" "" "SOURCES;LINKS")
  add_library(module_${name} MODULE ${module_SOURCES})
  target_include_directories(module_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(module_${name} PRIVATE tactus_warnings ${module_LINKS})
  # A sanitizer's own functions are in the program.
  if(NOT TACTUS_SANITIZE)
    target_link_options(module_${name} PRIVATE LINKER:--no-undefined)
  endif()
  set_target_properties(module_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY ${TACTUS_LIBRARY} CXX_VISIBILITY_PRESET hidden)
  compile_by_folder(module_${name})
  add_dependencies(tactus_modules module_${name})
endfunction()
