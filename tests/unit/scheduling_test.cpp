#include <gtest/gtest.h>

#include "base/text/strings.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "host/host.hpp"
#include "tests/unit/script_run.hpp"

namespace tactus {
namespace {

// Aborts the host when the script prints its n-th line.
class Aborter final : public stdlib::Output {
 public:
  explicit Aborter(int line) : linesLeft_(line) {}
  void write(std::string_view text) override {
    output += text;
    if (--linesLeft_ == 0) host->abort();
  }

  host::Host* host = nullptr;
  std::string output;

 private:
  int linesLeft_;
};

// Wherever the abort comes, each TRY that was entered is cleaned up exactly once, and in full.
TEST(Abort, RunsEachFinallyOnceWhereverItStrikes) {
  const std::string script = R"(
FUNCTION guarded(name)
  TRY
    PRINT "on", $name
    SLEEP 1
    IF $name == "b" THEN
      RETURN
    ENDIF
  CATCH
    PRINT "an abort must not be caught"
  FINALLY
    PRINT "ramping", $name
    SLEEP 1
    PRINT "off", $name
  ENDTRY
ENDFUNCTION
FOR i IN [1, 2]
  PARALLEL
  BRANCH
    guarded("a")
  BRANCH
    guarded("b")
    guarded("c")
  ENDPARALLEL
DONE
SLEEP 1
PRINT "end")";
  for (int line = 1; line <= 18; ++line) {
    drivers::AsioReactor reactor;
    Recorder messages;
    Aborter aborter(line);
    host::Host host({.files = {{"test.seq", script}}, .virtualTime = true}, reactor, aborter,
                    messages);
    aborter.host = &host;
    ASSERT_TRUE(host.load());
    EXPECT_FALSE(host.run());
    const auto count = [&aborter](const std::string& text) {
      return split(aborter.output, text).size() - 1;
    };
    for (const std::string name : {"a", "b", "c"}) {
      EXPECT_EQ(count("off " + name), count("on " + name)) << "abort at line " << line << ":\n"
                                                           << aborter.output;
    }
    EXPECT_EQ(count("caught") + count("end"), 0) << aborter.output;
  }
}

TEST(Scheduling, IsTheSameInEveryVirtualRun) {
  const std::string script = R"(
SET order = []
FUNCTION work(name)
  LOCAL i = 0
  FOR (i = 0; $i < 100000; i = $i + 1)
    IF $i % 10000 == 0 THEN
      APPEND($order, $name)
    ENDIF
  DONE
ENDFUNCTION
PARALLEL
BRANCH
  work("a")
BRANCH
  work("b")
ENDPARALLEL
PRINT JOIN($order, ""))";
  const std::string order = runScript(script).output;
  EXPECT_NE(order.find("ba"), std::string::npos) << "busy branches must take turns";
  EXPECT_EQ(runScript(script).output, order);
}

}  // namespace
}  // namespace tactus
