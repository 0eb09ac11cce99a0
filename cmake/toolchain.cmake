set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# mold is quicker than the usual linker, and each change to a file links the program again.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold HAS_MOLD)
if(HAS_MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# A fused multiply-add rounds differently, and scripts must give the same bits everywhere.
add_compile_options(-ffp-contract=off)

# With a time in a precompiled header, ccache would never find a file that was compiled with it.
add_compile_options("$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")

if(TACTUS_SANITIZE)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    message(FATAL_ERROR "The sanitizers' builds need Clang, which brings libFuzzer.")
  endif()
  # The check of function types reads what lies before a function, and the JIT's code has nothing there.
  set(sanitizers -fsanitize=address,undefined,vptr,float-cast-overflow -fno-sanitize=function -fno-sanitize-recover=all)
  if(TACTUS_SANITIZE STREQUAL "thread")
    set(sanitizers -fsanitize=thread)
  elseif(TACTUS_SANITIZE STREQUAL "fuzzer")
    add_compile_options(-fsanitize=fuzzer-no-link)
  else()
    # Enough to guide a short run of the fuzzer, and too little to slow the tests.
    add_compile_options(-fsanitize-coverage=inline-8bit-counters,pc-table)
    # Keeping every frame on the heap would double the time of the tests that throw many errors.
    add_compile_options(-fsanitize-address-use-after-return=never)
  endif()
  # Instrumented code takes longer to optimise than that saves in the tests, except where they keep it busy.
  set(is_busy $<BOOL:$<TARGET_PROPERTY:BUSY_IN_TESTS>>)
  add_compile_options(${sanitizers} $<IF:${is_busy},-O1,-O0> -gline-tables-only -fno-omit-frame-pointer
    -D_GLIBCXX_ASSERTIONS)
  # A program that can lie anywhere must relocate two million of the sanitizers' addresses at each start.
  add_link_options(${sanitizers} $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-no-pie>)
endif()

add_library(tactus_warnings INTERFACE)
# Designated initializers leave fields to their defaults on purpose.
target_compile_options(tactus_warnings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
  -Wno-missing-field-initializers -Werror)
# Clang's -Wshadow and -Wconversion mean other things than GCC's, whose build is the one that is shipped.
target_compile_options(tactus_warnings INTERFACE $<$<CXX_COMPILER_ID:Clang>:-w>)
# GCC 12 sees overlapping copies in std::string's operator+ (its bug 105329).
target_compile_options(tactus_warnings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)

# GCC takes a .cpp file for a header when it is compiled as part of its folder.
target_compile_options(tactus_warnings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

# Parsing the standard library is most of the time that a small file takes to compile.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
function(precompile_standard_library name)
  add_library(${name} OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  target_link_libraries(${name} PRIVATE tactus_warnings fmt::fmt)
  target_precompile_headers(${name} PRIVATE
    <algorithm> <array> <chrono> <cmath> <condition_variable> <deque> <filesystem> <functional> <list> <map>
    <memory> <mutex> <optional> <set> <span> <stdexcept> <string> <thread> <unordered_map> <unordered_set>
    <utility> <variant> <vector> <fmt/core.h>)
endfunction()
precompile_standard_library(tactus_precompiled)

# A precompiled header only fits code that is optimised as it was.
set(precompiled_if_busy tactus_precompiled)
if(TACTUS_SANITIZE)
  set(precompiled_if_busy tactus_precompiled_busy)
  precompile_standard_library(${precompiled_if_busy})
  set_target_properties(${precompiled_if_busy} PROPERTIES BUSY_IN_TESTS ON)
endif()
