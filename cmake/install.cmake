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
