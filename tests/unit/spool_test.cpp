#include "data/files/spool.hpp"

#include <gtest/gtest.h>

#include <future>

#include "base/system/file.hpp"

namespace tactus {
namespace {

TEST(SpoolTest, AStalledDiskNeverBlocksTheProducerAndShowsAsDelay) {
  std::promise<void> entered;
  std::promise<void> release;
  std::string disk;
  data::Spool spool;
  spool.start(
      [&](std::string_view records) {
        if (disk.empty()) {
          entered.set_value();
          release.get_future().wait();
        }
        disk += records;
      },
      [] {});
  std::string expected = "first";
  spool.add(expected);
  entered.get_future().wait();
  for (int index = 0; index < 100'000; ++index) {
    const std::string record = std::to_string(index);
    spool.add(record);
    expected += record;
  }
  EXPECT_EQ(spool.backlog(), expected.size());
  EXPECT_GT(spool.health().delay, 0);
  EXPECT_FALSE(spool.await(spool.mark(), 0));
  release.set_value();
  ASSERT_TRUE(spool.await(spool.mark()));
  EXPECT_EQ(disk, expected);
  EXPECT_EQ(spool.health().delay, 0);
}

TEST(SpoolTest, RecordsThatFailedAreOfferedAgainUnchanged) {
  std::vector<std::string> offers;
  data::Spool spool;
  spool.add("a");
  spool.start(
      [&](std::string_view records) {
        offers.emplace_back(records);
        if (offers.size() > 1) return;
        spool.add("b");
        throw StorageError("full");
      },
      [] {});
  ASSERT_TRUE(spool.await(2));
  EXPECT_EQ(offers, (std::vector<std::string>{"a", "a", "b"}));
  EXPECT_EQ(spool.health().problem, "");
}

}  // namespace
}  // namespace tactus
