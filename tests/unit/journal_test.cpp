#include <gtest/gtest.h>

#include <algorithm>

#include "base/diagnostics/diagnostic.hpp"
#include "host/journal/ledger.hpp"
#include "host/journal/record_file.hpp"
#include "tests/unit/scratch_folder.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/values/heap.hpp"

namespace tactus {
namespace {

// As two releases would describe it: the second has gained a field.
struct Supply {
  void describe(vm::Archive& archive, unsigned release) {
    archive.section("supply", release, [&] {
      archive(volts);
      if (release >= 2 && archive.holds("supply", 2)) archive(rate);
    });
  }

  double volts = 0;
  double rate = 5;
};

std::string writtenBy(unsigned release) {
  vm::Archive archive;
  Supply{.volts = -200, .rate = 1}.describe(archive, release);
  return archive.take();
}

TEST(ArchiveTest, ANewFieldKeepsItsDefaultWhereAnOlderSectionLacksIt) {
  for (const unsigned release : {1U, 2U}) {
    const std::string bytes = writtenBy(release);
    vm::Archive archive(bytes);
    Supply supply;
    supply.describe(archive, 2);
    EXPECT_EQ(supply.volts, -200);
    EXPECT_EQ(supply.rate, release == 1 ? 5 : 1);
    EXPECT_FALSE(archive.section("ramps", 1, [] { FAIL(); }));
    archive.checkAllWasRead();
  }
}

TEST(ArchiveTest, ALaterVersionOrAnUnknownSectionIsRefused) {
  const std::string bytes = writtenBy(2);
  vm::Archive archive(bytes);
  EXPECT_THROW(Supply().describe(archive, 1), vm::ArchiveTooNew);
  EXPECT_THROW(vm::Archive(bytes).checkAllWasRead(), vm::ArchiveTooNew);
}

TEST(ArchiveTest, ASectionMustBeReadToItsEndAndNoFurther) {
  const std::string bytes = writtenBy(1) + writtenBy(1);
  vm::Archive archive(bytes);
  EXPECT_THROW(archive.section("supply", 1, [] {}), vm::ArchiveError);
  Supply supply;
  EXPECT_THROW(archive.section("supply", 1, [&] { archive(supply.volts, supply.rate); }),
               vm::ArchiveError);
}

TEST(ArchiveTest, EveryCutIsNoticed) {
  const std::string bytes = writtenBy(2);
  for (std::size_t size = 1; size < bytes.size(); ++size)
    EXPECT_THROW(vm::Archive(std::string_view(bytes).substr(0, size)), vm::ArchiveError) << size;
}

TEST(ArchiveTest, NothingIsWrittenOutsideASection) {
  vm::Archive archive;
  archive.pass(1);
  EXPECT_THROW(archive.take(), std::logic_error);
}

TEST(ArchiveTest, NamesAndSharedValuesSurviveAnotherOrderOfReading) {
  vm::Heap heap;
  vm::Value list = heap.list({vm::Value(7.0)});
  vm::Value map = heap.map({{"list", list}});
  heap.append(list.list(), map);
  vm::Archive writer;
  writer.use(heap);
  const auto describe = [](vm::Archive& archive, std::string_view section, vm::Value& value) {
    archive.section(section, 1, [&] {
      EXPECT_EQ(archive.name(archive.isReading() ? "" : "HV"), "HV");
      archive(value);
    });
  };
  describe(writer, "first", list);
  describe(writer, "second", map);
  writer.finishValues();

  const std::string bytes = writer.take();
  vm::Archive reader(bytes);
  reader.use(heap);
  list = map = vm::Value();
  describe(reader, "second", map);
  describe(reader, "first", list);
  reader.finishValues();
  ASSERT_EQ(list.list().size(), 2);
  EXPECT_EQ(list.list()[0].number(), 7);
  EXPECT_EQ(list.list()[1].bits(), map.bits());
  EXPECT_EQ(map.map().get("list").bits(), list.bits());
}

TEST(ArchiveTest, Format1HoldsItsOwnSectionsInOrderAndNoOthers) {
  vm::Archive archive("\x01\x02", vm::Archive::Layout::Positional);
  int first = 0;
  int second = 0;
  EXPECT_TRUE(archive.section("phase", 3, [&] { archive(first); }));
  EXPECT_FALSE(archive.section("inventory", 1, [] { FAIL(); }));
  EXPECT_TRUE(archive.section("tasks", 1, [&] { archive(second); }));
  EXPECT_EQ(std::pair(first, second), std::pair(1, 2));
  EXPECT_FALSE(archive.holds("phase", 2));
}

TEST(RecordFileTest, AfterAnyCutTheLastWholeStateCountsWithItsOwnProgram) {
  const ScratchFolder folder;
  const std::string path = folder.pathOf("journal");
  host::RecordWriter writer(path);
  std::vector<std::size_t> ends;
  for (const auto& [program, state] : {std::pair{"old", "1"}, {"", "2"}, {"new", "3"}}) {
    ASSERT_EQ(writer.write(program, state), "");
    ends.push_back(readBytes(path).size());
  }
  const std::string whole = readBytes(path);
  const std::array<std::string, 4> expected = {"", "old1", "old2", "new3"};
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    writeBytes(path, whole.substr(0, size));
    const host::Records records = host::readRecords(path);
    EXPECT_EQ(records.program + records.state,
              expected.at(std::ranges::upper_bound(ends, size) - ends.begin()))
        << size;
  }
}

TEST(RecordFileTest, ItStaysBoundedAndKeepsItsProgram) {
  const ScratchFolder folder;
  const std::string path = folder.pathOf("journal");
  host::RecordWriter writer(path);
  const std::string state(10'000, 's');
  for (int index = 0; index < 100; ++index)
    ASSERT_EQ(writer.write(index == 0 ? "program" : "", state + std::to_string(index)), "");
  EXPECT_LT(readBytes(path).size(), 320'000);
  EXPECT_EQ(host::readRecords(path).program, "program");
  EXPECT_EQ(host::readRecords(path).state, state + "99");
}

TEST(RecordFileTest, ALaterFormatIsRefused) {
  const ScratchFolder folder;
  writeBytes(folder.pathOf("journal"), "tactus journal 3\n");
  EXPECT_THROW(host::readRecords(folder.pathOf("journal")), InputError);
}

TEST(LedgerTest, ItHasOneUserAtATimeAndKeepsItsCounts) {
  const ScratchFolder folder;
  const std::string path = folder.pathOf("deliveries");
  {
    host::Ledger first(path);
    EXPECT_FALSE(first.wasSound());
    first.beginRun();
    first.page().counts.back() = {3, 2};
    EXPECT_THROW(host::Ledger{path}, InputError);
  }
  host::Ledger again(path);
  EXPECT_TRUE(again.wasSound() && again.isFromThisBoot());
  EXPECT_EQ(again.page().counts.back().begun, 3);
}

}  // namespace
}  // namespace tactus
