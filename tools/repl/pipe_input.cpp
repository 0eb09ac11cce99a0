#include <unistd.h>

#include <array>

#include "tools/repl/input.hpp"
#include "vm/text/encoding.hpp"

namespace tactus {
namespace {

class PipeInput final : public Input {
 public:
  explicit PipeInput(HostLine& host) : host_(host) {}

  Line read(bool /*continuesBlock*/) override {
    while (!ended_ && pending_.find('\n') == std::string::npos) {
      const HostLine::Event event = host_.wait(true);
      if (event == HostLine::Event::Interrupt) return {Line::Kind::Interrupt};
      if (event == HostLine::Event::Closed) return {Line::Kind::End};
      if (event != HostLine::Event::Keyboard) continue;
      std::array<char, 4096> buffer{};
      const ssize_t size = ::read(STDIN_FILENO, buffer.data(), buffer.size());
      ended_ = size <= 0;
      if (size > 0) pending_.append(buffer.data(), size);
    }
    if (pending_.empty()) return {Line::Kind::End};
    const std::size_t end = std::min(pending_.find('\n'), pending_.size());
    std::string text = pending_.substr(0, end);
    pending_.erase(0, end + 1);
    if (text.ends_with('\r')) text.pop_back();
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    return {Line::Kind::Text, decodeLegacy(text)};
  }

 private:
  HostLine& host_;
  std::string pending_;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<Input> makePipeInput(HostLine& host) { return std::make_unique<PipeInput>(host); }

}  // namespace tactus
