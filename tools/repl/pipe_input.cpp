#include <unistd.h>

#include <array>
#include <utility>

#include "base/text/encoding.hpp"
#include "tools/repl/input.hpp"

namespace tactus::tools {
namespace {

class PipeInput final : public Input {
 public:
  explicit PipeInput(HostConnection& host) : host_(host) {}

  Line read(bool /*continuesBlock*/) override {
    while (!ended_ && (isWide() || pending_.find('\n') == std::string::npos)) {
      const HostConnection::Event event = host_.wait(true);
      if (event == HostConnection::Event::Interrupt) return {Line::Kind::Interrupt};
      if (event == HostConnection::Event::Closed) return {Line::Kind::End};
      if (event != HostConnection::Event::Keyboard) continue;
      std::array<char, 4096> buffer{};
      const ssize_t size = ::read(STDIN_FILENO, buffer.data(), buffer.size());
      ended_ = size <= 0;
      if (size > 0) pending_.append(buffer.data(), size);
    }
    if (isWide()) pending_ = decodeDocument(pending_);
    if (pending_.empty()) return {Line::Kind::End};
    const std::size_t end = std::min(pending_.find_first_of("\r\n"), pending_.size());
    std::string text = decodeDocument(pending_.substr(0, end));
    pending_.erase(0, end + (pending_.compare(end, 2, "\r\n") == 0 ? 2 : 1));
    return {Line::Kind::Text, std::move(text)};
  }

 private:
  // UTF-16 can't be cut into lines by bytes, so it is read to its end first.
  [[nodiscard]] bool isWide() const {
    return pending_.starts_with("\xFF\xFE") || pending_.starts_with("\xFE\xFF");
  }

  HostConnection& host_;
  std::string pending_;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<Input> makePipeInput(HostConnection& host) {
  return std::make_unique<PipeInput>(host);
}

}  // namespace tactus::tools
