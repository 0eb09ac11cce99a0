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

# tactus_layer(NAME [USES layers...] [PRIVATE libraries...] [EXCEPT patterns...])
#
# Defines the library tactus_NAME from every .cpp file below this folder, EXCEPT those of modules and
# programs. It is also linked whole into an empty program with nothing but what it USES, so that a
# call against the layers' order fails the build.
function(tactus_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;PRIVATE;EXCEPT")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  foreach(pattern IN LISTS layer_EXCEPT)
    list(FILTER sources EXCLUDE REGEX ${pattern})
  endforeach()
  list(TRANSFORM layer_USES PREPEND tactus_)
  add_library(tactus_${name} STATIC ${sources})
  target_include_directories(tactus_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(tactus_${name}
    PUBLIC fmt::fmt ${layer_USES}
    PRIVATE tactus_warnings ${layer_PRIVATE})
  target_precompile_headers(tactus_${name} REUSE_FROM tactus_precompiled)
  compile_by_folder(tactus_${name})

  if(TACTUS_TESTS)
    add_executable(${name}_stands_alone ${PROJECT_BINARY_DIR}/empty_main.cpp)
    target_link_libraries(${name}_stands_alone "$<LINK_LIBRARY:WHOLE_ARCHIVE,tactus_${name}>")
  endif()
endfunction()

# What the program loads or reads while it runs. base/system/installation.cpp looks for it here.
set(TACTUS_LIBRARY ${PROJECT_BINARY_DIR}/lib/tactus)
add_custom_target(tactus_modules)

# tactus_module(NAME SOURCES ... LINKS libraries...)
#
# Defines NAME.so, which is loaded on first use. It can use the layers' headers, but not their code.
function(tactus_module name)
  cmake_parse_arguments(PARSE_ARGV 1 module "" "" "SOURCES;LINKS")
  add_library(module_${name} MODULE ${module_SOURCES})
  target_include_directories(module_${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(module_${name} PRIVATE tactus_warnings ${module_LINKS})
  target_link_options(module_${name} PRIVATE LINKER:--no-undefined)
  set_target_properties(module_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY ${TACTUS_LIBRARY} CXX_VISIBILITY_PRESET hidden)
  compile_by_folder(module_${name})
  add_dependencies(tactus_modules module_${name})
endfunction()
