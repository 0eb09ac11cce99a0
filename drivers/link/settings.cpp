#include "drivers/link/settings.hpp"

#include <fmt/core.h>

#include "base/config/settings_reader.hpp"

namespace tactus::drivers {

LinkSettings readLinkSettings(SettingsReader& settings) {
  LinkSettings link;
  const auto terminator = [&settings](std::string_view key) {
    const auto text = settings.text(key);
    if (text == "") settings.refuse(key, fmt::format("{} can't be empty", key));
    return text.value_or("");
  };
  link.terminator = terminator("terminator");
  link.replyTerminator = terminator("replyTerminator");
  link.gap = settings.duration("gap").value_or(0);
  link.lateReply = settings.duration("lateReply");
  link.replyLimit =
      settings.whole("replyLimit", 1, 1024 * limits::mebibyte).value_or(link.replyLimit);
  link.acknowledges = settings.flag("acknowledges").value_or(false);
  link.emptyReplies = settings.flag("emptyReplies");
  link.syncQuestion = settings.text("syncQuestion").value_or("");
  link.syncAnswer = settings.text("syncAnswer").value_or("");
  if (link.syncQuestion.empty() != link.syncAnswer.empty()) {
    settings.refuse(link.syncAnswer.empty() ? "syncQuestion" : "syncAnswer",
                    "syncQuestion and syncAnswer go together");
  }
  return link;
}

}  // namespace tactus::drivers
