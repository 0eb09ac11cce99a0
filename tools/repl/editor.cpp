#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "base/system/file.hpp"
#include "base/text/encoding.hpp"
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "tools/repl/input.hpp"

namespace tactus::tools {
namespace {

constexpr int historySize = 5000;
constexpr std::size_t mostWordsShown = 100;

std::string commonStart(const std::vector<std::string_view>& words) {
  std::string_view common = words.front();
  for (const std::string_view word : words) {
    const auto same = [](char a, char b) { return toUpper(a) == toUpper(b); };
    common = common.substr(
        0, std::mismatch(common.begin(), common.end(), word.begin(), word.end(), same).first -
               common.begin());
  }
  return std::string(common);
}

// Scripts are UTF-8 in any locale. Only this thread is given one, so that numbers stay as they are.
class Utf8Locale {
 public:
  Utf8Locale()
      : locale_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), previous_(uselocale(locale_)) {}
  ~Utf8Locale() {
    uselocale(previous_);
    if (locale_ != nullptr) freelocale(locale_);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;

 private:
  locale_t locale_;
  locale_t previous_;
};

class Editor final : public Input {
 public:
  Editor(HostConnection& host, std::string historyFile)
      : host_(host),
        historyFile_(std::move(historyFile)),
        history_(history_init()),
        editor_(el_init("tactus", stdin, stdout, stderr)) {
    HistEvent event;
    history(history_, &event, H_SETSIZE, historySize);
    history(history_, &event, H_SETUNIQUE, 1);
    history(history_, &event, H_LOAD, historyFile_.c_str());
    el_set(editor_, EL_CLIENTDATA, this);
    el_set(editor_, EL_EDITOR, "emacs");
    el_set(editor_, EL_HIST, history, history_);
    el_set(editor_, EL_PROMPT, +[](EditLine* editor) { return of(editor).prompt_.data(); });
    el_wset(
        editor_, EL_GETCFN,
        +[](EditLine* editor, wchar_t* character) { return of(editor).readKey(*character); });
    el_set(
        editor_, EL_ADDFN, "complete", "Complete a name",
        +[](EditLine* editor, int) { return of(editor).complete(); });
    el_set(editor_, EL_BIND, "^I", "complete", nullptr);
    el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
    el_source(editor_, nullptr);
  }
  ~Editor() override {
    el_end(editor_);
    history_end(history_);
  }
  Editor(const Editor&) = delete;
  Editor& operator=(const Editor&) = delete;

  Line read(bool continuesBlock) override {
    prompt_ = continuesBlock ? "   ...> " : "tactus> ";
    interrupted_ = false;
    el_resize(editor_);
    // libedit would do this only after showing the prompt, and a quick key would be echoed twice.
    el_set(editor_, EL_PREP_TERM, 1);
    host_.aroundOutput = [this](bool before) {
      if (before) {
        writeAll(STDOUT_FILENO, "\r\x1B[K");
      } else {
        el_set(editor_, EL_REFRESH);
      }
    };
    int count = 0;
    const char* text = el_gets(editor_, &count);
    host_.aroundOutput = {};
    if (text == nullptr || count <= 0) {
      writeAll(STDOUT_FILENO, "\n");
      return {interrupted_ ? Line::Kind::Interrupt : Line::Kind::End};
    }
    std::string line = text;
    if (line.ends_with('\n')) line.pop_back();
    return {Line::Kind::Text, line};
  }

  // Saved each time, because the session may not end in order.
  void remember(const std::string& text) override {
    HistEvent event;
    history(history_, &event, H_ENTER, text.c_str());
    if (!historyFile_.empty()) history(history_, &event, H_SAVE, historyFile_.c_str());
  }

 private:
  static Editor& of(EditLine* editor) {
    void* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return *static_cast<Editor*>(self);
  }

  // 1 with a character, 0 at the end of the input, and -1 to abandon the line.
  int readKey(wchar_t& character) {
    std::fflush(stdout);
    std::string bytes;
    while (bytes.empty() || (utf8::validSequenceSize(bytes) == 0 && bytes.size() < 4)) {
      const HostConnection::Event event = host_.wait(true);
      interrupted_ = event == HostConnection::Event::Interrupt;
      if (interrupted_ || event == HostConnection::Event::Closed) {
        errno = ECANCELED;
        return -1;
      }
      char byte = 0;
      if (event != HostConnection::Event::Keyboard) continue;
      if (::read(STDIN_FILENO, &byte, 1) != 1) return 0;
      bytes += byte;
    }
    character = static_cast<wchar_t>(utf8::decode(decodeLegacy(bytes)));
    return 1;
  }

  unsigned char complete() {
    const LineInfo* info = el_line(editor_);
    const std::string line(info->buffer, info->cursor);
    if (trim(line).empty()) return el_insertstr(editor_, "  ") == 0 ? CC_REFRESH : CC_ERROR;
    host_.send("complete", line);
    if (host_.wait(false) != HostConnection::Event::Words) return CC_ERROR;
    std::vector<std::string_view> words = split(host_.words(), "\n");
    const std::size_t typed =
        std::min<std::size_t>(std::strtoul(host_.words().c_str(), nullptr, 10), line.size());
    words.erase(words.begin());
    std::erase(words, "");
    if (words.empty()) return CC_REFRESH_BEEP;
    const std::string common = commonStart(words);
    if (common.size() > typed || words.size() == 1) {
      el_deletestr(editor_, static_cast<int>(
                                utf8::length(std::string_view(line).substr(line.size() - typed))));
      el_insertstr(editor_, common.c_str());
      return CC_REFRESH;
    }
    const bool isCut = words.size() > mostWordsShown;
    words.resize(std::min(words.size(), mostWordsShown));
    writeAll(STDOUT_FILENO,
             "\n" + join({words.begin(), words.end()}, "  ") + (isCut ? "  …\n" : "\n"));
    el_set(editor_, EL_REFRESH);
    return CC_NORM;
  }

  HostConnection& host_;
  std::string historyFile_;
  Utf8Locale locale_;
  History* history_;
  EditLine* editor_;
  std::string prompt_;
  bool interrupted_ = false;
};

}  // namespace

std::unique_ptr<Input> makeEditor(HostConnection& host, const std::string& historyFile) {
  return std::make_unique<Editor>(host, historyFile);
}

}  // namespace tactus::tools
