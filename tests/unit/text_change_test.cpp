#include "data/files/text_change.hpp"

#include <gtest/gtest.h>

#include "tests/unit/scratch_folder.hpp"

namespace tactus {
namespace {

class TextChangeTest : public testing::Test {
 protected:
  // The file held `before` when the change was planned, and holds `found` after the kill.
  std::string resumed(const std::string& before, const data::TextChange& change,
                      const std::string& found) {
    writeBytes(path_, before);
    const data::TextBefore planned = data::lookBefore(path_, change);
    writeBytes(path_, found);
    const data::TextRecovery recovery = data::recoverChange(path_, change, planned);
    if (!recovery.isMade) data::makeChange(path_, change);
    return readBytes(path_) + (recovery.keptAs.empty() ? "" : "|" + readBytes(recovery.keptAs));
  }

 private:
  ScratchFolder folder_;
  std::string path_ = folder_.pathOf("log");
};

TEST_F(TextChangeTest, AnAdditionThatWasCutAnywhereEndsUpThereOnce) {
  const data::TextChange change{.text = "line\nline\n", .appends = true};
  for (std::size_t cut = 0; cut <= change.text.size(); ++cut)
    EXPECT_EQ(resumed("line\n", change, "line\n" + change.text.substr(0, cut)),
              "line\nline\nline\n");
}

TEST_F(TextChangeTest, AnAdditionLeavesWhatOthersHaveWritten) {
  const data::TextChange change{.text = "2\n", .appends = true};
  EXPECT_EQ(resumed("1\n", change, "1\nnote\n"), "1\nnote\n2\n");
  EXPECT_EQ(resumed("1\n", change, "1\n2\nnote\n"), "1\n2\nnote\n");
  EXPECT_EQ(resumed("1\n", change, "1\nnote\n2\n"), "1\nnote\n2\n");
  EXPECT_EQ(resumed("1\n", change, "1\nroom 2\n"), "1\nroom 2\n2\n");
  EXPECT_EQ(resumed("1\n", change, "title\n1\n2\n"), "title\n1\n2\n");
  EXPECT_EQ(resumed("title\n1\n", change, "1\n2\n"), "1\n2\n");
  EXPECT_EQ(resumed("title\n1\n", change, "1\n"), "1\n2\n");
}

TEST_F(TextChangeTest, AReplacementKeepsWhatOthersHaveWrittenSinceTheKill) {
  const data::TextChange change{.text = "new\n"};
  EXPECT_EQ(resumed("old\n", change, "old\n"), "new\n");
  EXPECT_EQ(resumed("old\n", change, "new\n"), "new\n");
  EXPECT_EQ(resumed("old\n", change, "new\nnote\n"), "new\nnote\n");
  EXPECT_EQ(resumed("old\n", change, "old\nnote\n"), "new\n|old\nnote\n");
  EXPECT_EQ(resumed("new\nmore\n", change, "new\nmore\n"), "new\n");
  EXPECT_EQ(resumed("old\n", {}, "old\nnote\n"), "|old\nnote\n");
}

}  // namespace
}  // namespace tactus
