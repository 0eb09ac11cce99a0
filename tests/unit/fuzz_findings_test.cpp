#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/fuzz/targets.hpp"

namespace tactus {
namespace {

TEST(FuzzInputs, DoNoHarm) {
  std::size_t count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(TACTUS_FUZZ_INPUTS)) {
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string input{std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>()};
    EXPECT_NO_THROW(fuzz::targets().at(entry.path().extension().string().substr(1))(input))
        << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace tactus
