#include "drivers/acquisition/data_port_decoder.hpp"

#include <fmt/core.h>

#include "base/binary/bytes.hpp"
#include "base/text/strings.hpp"
#include "drivers/channel/link_log.hpp"

namespace tactus::drivers {

DataPortDecoder::DataPortDecoder(std::span<const data::Field> fields) {
  for (const data::Field& field : fields) items_.push_back({field.name, field.type});
}

void DataPortDecoder::feed(std::string_view bytes, const OnRow& onRow) {
  const std::size_t rowBytes = (1 + items_.size()) * sizeof(std::uint64_t);
  partial_ += bytes;
  std::string_view rest = partial_;
  while (rest.size() >= rowBytes) {
    const auto time = takeRaw<Nanoseconds>(rest);
    for (data::Item& item : items_) item.bits = takeRaw<std::uint64_t>(rest);
    onRow(time, items_);
  }
  partial_.erase(0, partial_.size() - rest.size());
}

void DataPortDecoder::dropPartialRow(const LinkLog& log) {
  if (partial_.empty()) return;
  log.say(Severity::Warning,
          fmt::format("the connection ended in a row, whose first {} are dropped",
                      counted(partial_.size(), "byte")));
  partial_.clear();
}

}  // namespace tactus::drivers
