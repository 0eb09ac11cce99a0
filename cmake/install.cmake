# The program finds lib/tactus from its own place, so an installation can be moved.
install(TARGETS tactus DESTINATION bin)
install(DIRECTORY ${TACTUS_LIBRARY} DESTINATION lib USE_SOURCE_PERMISSIONS)

# What a plug-in is built against: find_package(Tactus), and Tactus::driver.
add_library(tactus_driver_api INTERFACE)
target_include_directories(tactus_driver_api INTERFACE $<INSTALL_INTERFACE:include>)
target_compile_features(tactus_driver_api INTERFACE cxx_std_20)
set_target_properties(tactus_driver_api PROPERTIES EXPORT_NAME driver)
install(TARGETS tactus_driver_api EXPORT tactus_package)
install(FILES drivers/driver.hpp DESTINATION include/tactus)
install(EXPORT tactus_package FILE TactusConfig.cmake NAMESPACE Tactus:: DESTINATION lib/cmake/Tactus)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(TactusConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/TactusConfigVersion.cmake DESTINATION lib/cmake/Tactus)

install(DIRECTORY editors DESTINATION share/tactus)
install(FILES README.md LICENSE DESTINATION share/doc/tactus)
install(FILES LICENSE DESTINATION share/doc/tactus RENAME copyright)
install(DIRECTORY docs examples DESTINATION share/doc/tactus)
function(install_printed file folder)
  add_custom_command(OUTPUT ${file} COMMAND tactus ${ARGN} > ${file} DEPENDS tactus)
  add_custom_target(print_${file} ALL DEPENDS ${file})
  install(FILES ${PROJECT_BINARY_DIR}/${file} DESTINATION share/${folder})
endfunction()
install_printed(tactus.1 man/man1 man)
install_printed(tactus.bash bash-completion/completions completion bash)
install_printed(_tactus zsh/vendor-completions completion zsh)
install_printed(tactus.fish fish/vendor_completions.d completion fish)

# These are built into the program, and their licences ask that their notices go with it.
foreach(package cppzmq-dev libantlr4-runtime-dev libasio-dev libcli11-dev libconfig++-dev libdtl-dev libfmt-dev
    libjs-dygraphs libyaml-cpp-dev llvm-14-dev nlohmann-json3-dev zlib1g-dev)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  install(FILES ${notice} DESTINATION share/doc/tactus/licences RENAME ${package} OPTIONAL)
endforeach()
