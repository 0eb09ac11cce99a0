#include "vm/values/heap.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "base/diagnostics/script_error.hpp"

namespace tactus {
namespace {

TEST(Heap, FreesCyclesAndKeepsWhatIsReachable) {
  vm::Heap heap;
  const vm::Value kept = heap.map({{"name", heap.text("HV")}});
  const std::size_t before = heap.bytes();
  const vm::Value list = heap.list();
  heap.append(list.list(), heap.map({{"back", list}}));
  EXPECT_GT(heap.bytes(), before);

  vm::Heap::mark({&kept, 1});
  heap.sweep();
  EXPECT_EQ(heap.bytes(), before);
  EXPECT_EQ(kept.map().get("name").text().view(), "HV");
}

TEST(Heap, MarksListsNestedAMillionDeep) {
  vm::Heap heap;
  vm::Value chain = heap.list();
  for (int depth = 0; depth < 1'000'000; ++depth) chain = heap.list({chain});
  const std::size_t before = heap.bytes();
  vm::Heap::mark({&chain, 1});
  heap.sweep();
  EXPECT_EQ(heap.bytes(), before);
}

TEST(Heap, StopsOneBuiltinThatRunsFarPastTheLimit) {
  vm::Heap heap(limits::mebibyte);
  EXPECT_THROW(heap.text(std::string(2 * limits::mebibyte, 'x')), ScriptError);
}

TEST(Value, ANanWithATagsBitsStaysANumber) {
  const vm::Value value(std::bit_cast<double>(0xFFFB'0000'DEAD'BEEFULL));
  EXPECT_TRUE(value.isNumber());
  EXPECT_TRUE(std::isnan(value.number()));
}

TEST(Map, AgreesWithAListOfPairsUnderRandomChanges) {
  vm::Heap heap;
  vm::Map& map = heap.map().map();
  std::vector<std::pair<int, double>> model;
  std::mt19937 random(1);
  const auto keyOf = [&heap](int n) {
    return n % 2 == 0 ? vm::Value(static_cast<double>(n)) : heap.text(std::to_string(n));
  };
  for (int step = 0; step < 20'000; ++step) {
    const int key = static_cast<int>(random() % (step < 10'000 ? 200 : 10));
    const auto found = std::find_if(model.begin(), model.end(),
                                    [key](const auto& entry) { return entry.first == key; });
    ASSERT_EQ(map.get(keyOf(key)).isUnset(), found == model.end());
    if (random() % 2 == 0) {
      map.erase(keyOf(key));
      if (found != model.end()) model.erase(found);
    } else {
      heap.set(map, keyOf(key), vm::Value(static_cast<double>(step)));
      (found == model.end() ? model.emplace_back(key, 0) : *found).second = step;
    }
    ASSERT_EQ(map.size(), model.size());
  }
  std::size_t index = 0;
  map.forEach(
      [&](vm::Value, vm::Value value) { EXPECT_EQ(value.number(), model.at(index++).second); });
}

}  // namespace
}  // namespace tactus
