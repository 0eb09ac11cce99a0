# The unit tests use the targets too, to replay inputs/.
add_library(fuzz_targets OBJECT targets.cpp main.cpp)
target_link_libraries(fuzz_targets PRIVATE tactus_tools tactus_warnings)
target_precompile_headers(fuzz_targets REUSE_FROM tactus_precompiled)
if(NOT TACTUS_SANITIZE OR TACTUS_SANITIZE STREQUAL "thread")
  return()
endif()

add_executable(fuzzer)
target_link_libraries(fuzzer PRIVATE fuzz_targets tactus_tools -fsanitize=fuzzer)

# Each target, with the number of inputs that a short run tries: what it can do in a few seconds.
foreach(entry seq:1500 sml:1500 wire:200 reply:10000 dat:10000 journal:10000 cfg:5000 csv:10000 yaml:2000)
  string(REPLACE ":" ";" entry ${entry})
  list(GET entry 0 target)
  add_test(NAME fuzz_${target} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run $<TARGET_FILE:fuzzer> ${entry})
  set_tests_properties(fuzz_${target} PROPERTIES LABELS fuzz PROCESSORS 2)
endforeach()
