// What journals hold of the bytecode, and which must therefore be the same in every release.
#include <gtest/gtest.h>

#include "compiler/compile.hpp"
#include "stdlib/standard_library.hpp"
#include "tests/unit/script_run.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"

namespace tactus {
namespace {

// The value is from a journal that was written while the action slept. With any other value, the
// action would be given up when that journal is resumed.
TEST(StoredNames, ASleepingActionKeepsItsFingerprint) {
  vm::Builtins builtins;
  Recorder recorder;
  stdlib::addStandardLibrary(builtins, recorder);
  const std::string oven = R"(object: OVEN
  state: COLD
    action: HEAT
      sleep 3
      move_to HOT
  state: HOT
)";
  const compiler::Compilation compiled = compiler::compile({{"oven.sml", oven}}, builtins);
  ASSERT_NE(compiled.program, nullptr);
  std::vector<std::uint64_t> fingerprints;
  compiled.program->functions.forEach([&](const vm::Function& function) {
    if (function.identity.ends_with("HEAT"))
      fingerprints.push_back(vm::fsm::fingerprintOf(function, compiled.program->sources));
  });
  EXPECT_EQ(fingerprints, std::vector<std::uint64_t>{0xCD7582E239D888B8});
}

TEST(StoredNames, EachOpcodeIsReadBackAsItself) {
  for (std::size_t index = 0; index < vm::opInfos.size(); ++index) {
    auto written = static_cast<vm::Op>(index);
    vm::Archive writer;
    writer.section("code", 1, [&] { writer.opcode(written); });
    const std::string bytes = writer.take();
    vm::Op read{};
    vm::Archive reader(bytes);
    reader.section("code", 1, [&] { reader.opcode(read); });
    EXPECT_EQ(read, written) << vm::infoOf(written).name;
  }
}

}  // namespace
}  // namespace tactus
