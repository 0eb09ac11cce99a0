tactus_layer(tools USES host PRIVATE ${LIBEDIT} Threads::Threads
  EXCEPT main.cpp http_module)

add_executable(tactus cli/main.cpp)
if(TACTUS_SANITIZE)
  # The linker keeps the first copy of an inline function, and these layers have the optimised ones.
  target_link_libraries(tactus PRIVATE tactus_vm tactus_base tactus_stdlib tactus_compiler)
endif()
target_link_libraries(tactus PRIVATE tactus_tools tactus_warnings CLI11::CLI11)
add_dependencies(tactus tactus_modules)
target_compile_definitions(tactus PRIVATE TACTUS_VERSION="${PROJECT_VERSION}")
set_target_properties(tactus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

file(GLOB page_files CONFIGURE_DEPENDS console/page/*)
embed_files(${CMAKE_CURRENT_BINARY_DIR}/page.cpp ${page_files} ${DYGRAPHS}/dygraph.min.js ${DYGRAPHS}/dygraph.css)
tactus_module(http SOURCES console/http_module.cpp ${CMAKE_CURRENT_BINARY_DIR}/page.cpp LINKS PkgConfig::HTTPLIB Threads::Threads)
