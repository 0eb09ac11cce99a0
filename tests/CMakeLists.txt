find_package(GTest REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)
# The first hint is Debian's own, which sees Debian's packages whatever else is on the PATH.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)
include(GoogleTest)

add_subdirectory(fuzz)

file(GLOB unit_test_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${unit_test_sources})
target_compile_definitions(unit_tests PRIVATE TACTUS_FUZZ_INPUTS="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/inputs")
target_link_libraries(unit_tests PRIVATE fuzz_targets tactus_tools tactus_warnings GTest::gtest_main ${RAPIDCHECK})
# The tests' own code needs no optimising, and builds in a third of the time without.
target_compile_options(unit_tests PRIVATE -O0)
target_precompile_headers(unit_tests PRIVATE <gtest/gtest.h> <filesystem> <functional> <map> <variant> <fmt/core.h>)
compile_by_folder(unit_tests)

include(schedule.cmake)

set(unit_test_properties ENVIRONMENT "RC_PARAMS=seed=20 max_success=2000" TIMEOUT 300 PROCESSORS ${computing_slots})
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST TEST_FILTER -${threaded_unit_tests}
  PROPERTIES ${unit_test_properties})
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST TEST_FILTER ${threaded_unit_tests}
  PROPERTIES ${unit_test_properties} LABELS threads)

# Each file of system tests is one test to ctest. The status 77 and the list are conftest.py's.
set(skip_lists ${CMAKE_CURRENT_BINARY_DIR}/skipped)
file(MAKE_DIRECTORY ${skip_lists})
file(GLOB system_tests CONFIGURE_DEPENDS system/*/test_*.py)
foreach(file IN LISTS system_tests)
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME ${name} COMMAND ${PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  set(environment TACTUS=$<TARGET_FILE:tactus> TACTUS_SANITIZED=$<BOOL:${TACTUS_SANITIZE}>
    TACTUS_SKIP_LIST=${skip_lists}/${name}.txt)
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 PROCESSORS ${computing_slots}
    ENVIRONMENT "${environment}")
endforeach()
schedule_system_tests()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/CTestCustom.cmake @ONLY CONTENT [[
set(CTEST_CUSTOM_POST_TEST [=["@CMAKE_COMMAND@" "-DFOLDER=@skip_lists@" -P "@CMAKE_CURRENT_SOURCE_DIR@/skip_list.cmake"]=])
]])
