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

# mold links the program in a tenth of the time that the usual linker takes.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold HAS_MOLD)
if(HAS_MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# A fused multiply-add rounds differently, and scripts must give the same bits everywhere.
add_compile_options(-ffp-contract=off)

if(TACTUS_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  if(TACTUS_SANITIZE STREQUAL "thread")
    set(sanitizers -fsanitize=thread -Wno-tsan)
  elseif(TACTUS_SANITIZE STREQUAL "fuzzer")
    list(APPEND sanitizers -fsanitize=fuzzer-no-link -w)
  endif()
  # Instrumented code takes much longer to optimise fully than that saves in the tests.
  add_compile_options(${sanitizers} -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

add_library(tactus_warnings INTERFACE)
# Designated initializers leave fields to their defaults on purpose.
target_compile_options(tactus_warnings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
  -Wno-missing-field-initializers -Werror)
# GCC 12 sees overlapping copies in std::string's operator+ (its bug 105329).
target_compile_options(tactus_warnings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)

# GCC takes a .cpp file for a header when it is compiled as part of its folder.
target_compile_options(tactus_warnings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

# Parsing the standard library is most of the time that a small file takes to compile.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
add_library(tactus_precompiled OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
target_link_libraries(tactus_precompiled PRIVATE tactus_warnings fmt::fmt)
target_precompile_headers(tactus_precompiled PRIVATE
  <algorithm> <array> <chrono> <cmath> <condition_variable> <deque> <filesystem> <functional> <list> <map>
  <memory> <mutex> <optional> <set> <span> <stdexcept> <string> <thread> <unordered_map> <unordered_set>
  <utility> <variant> <vector> <fmt/core.h>)
# With a time in it, ccache could use no file that was compiled with it a second time.
add_compile_options("$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
target_compile_options(tactus_precompiled PRIVATE "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
