// Cutting the bytes from a data port into rows.
#include "drivers/acquisition/data_port_decoder.hpp"

#include <gtest/gtest.h>

#include <tuple>

#include "base/binary/bytes.hpp"
#include "drivers/channel/link_log.hpp"
#include "tests/unit/script_run.hpp"

namespace tactus {
namespace {

class DataPortDecoderTest : public testing::Test {
 protected:
  // The time, the volts, the offset, and the count, which a double couldn't hold.
  using Decoded = std::tuple<Nanoseconds, double, double, std::uint64_t>;

  void SetUp() override {
    for (const auto& [time, volts, offset, count] : sent) {
      appendRaw(bytes, time);
      appendRaw(bytes, volts);
      appendRaw(bytes, static_cast<std::int64_t>(offset));
      appendRaw(bytes, count);
    }
  }

  void feed(std::string_view chunk) {
    decoder.feed(chunk, [this](Nanoseconds time, std::span<const data::Item> items) {
      ASSERT_EQ(items.size(), 3U);
      EXPECT_EQ(items[2].name, "count");
      rows.emplace_back(time, items[0].number(), items[1].number(), items[2].bits);
    });
  }

  const std::vector<Decoded> sent = {
      {1'700'000'000 * second, 1.5, -3, UINT64_MAX}, {2, -0.25, 4, 0}, {3, 1e300, 0, 10}};
  const std::vector<data::Field> fields = {{"volts", data::Field::Type::Float},
                                           {"offset", data::Field::Type::Signed},
                                           {"count", data::Field::Type::Unsigned}};
  drivers::DataPortDecoder decoder{fields};
  std::string bytes;
  std::vector<Decoded> rows;
};

TEST_F(DataPortDecoderTest, AnyChunkingGivesTheSameRows) {
  for (std::size_t first = 0; first <= bytes.size(); ++first) {
    for (std::size_t size = 1; size <= bytes.size(); ++size) {
      rows.clear();
      feed(bytes.substr(0, first));
      for (std::size_t at = first; at < bytes.size(); at += size) feed(bytes.substr(at, size));
      ASSERT_EQ(rows, sent) << first << " bytes, and then chunks of " << size;
    }
  }
}

TEST_F(DataPortDecoderTest, ANewConnectionBeginsWithAWholeRow) {
  Recorder recorder;
  const drivers::TrafficObserver noTraffic;
  const drivers::LinkLog log{"MAG", "test", recorder, noTraffic};
  feed(bytes.substr(0, 11));
  decoder.dropPartialRow(log);
  feed(bytes);
  decoder.dropPartialRow(log);
  EXPECT_EQ(rows, sent);
  EXPECT_EQ(recorder.messages,
            std::vector<std::string>{
                "MAG: the connection ended in a row, whose first 11 bytes are dropped"});
}

}  // namespace
}  // namespace tactus
