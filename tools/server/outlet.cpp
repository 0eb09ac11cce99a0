#include "tools/server/outlet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/binary/bytes.hpp"
#include "data/service/data_path.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostKept = 256 * limits::mebibyte;
constexpr std::size_t portion = limits::mebibyte / 4;
constexpr Nanoseconds lastPatience = second;

// A number that an integer can't hold goes out as 0.
std::uint64_t bitsAs(data::Field::Type type, const data::Item* item) {
  if (item != nullptr && item->type == type) return item->bits;
  const double number = item != nullptr ? item->number() : NAN;
  if (type == data::Field::Type::Float) return std::bit_cast<std::uint64_t>(number);
  if (type == data::Field::Type::Signed)
    return std::abs(number) < 0x1p63 ? static_cast<std::int64_t>(number) : 0;
  return number >= 0 && number < 0x1p64 ? static_cast<std::uint64_t>(number) : 0;
}

}  // namespace

Outlet::Outlet(host::OutletSettings settings, data::DataPath& data, vm::EventLoop& loop,
               Reporter& reporter)
    : settings_(std::move(settings)),
      data_(data),
      loop_(loop),
      reporter_(reporter),
      fieldsWereGiven_(!settings_.fields.empty()),
      sendTimer_(loop.realTimers()) {
  data.streams.observe(
      [this, wanted = &data.streams.obtain(settings_.stream)](
          const data::Stream& stream, Nanoseconds time, std::span<const data::Item> items) {
        if (&stream == wanted) add(time, items);
      });
}

Outlet::~Outlet() { data_.streams.observe({}); }

void Outlet::add(Nanoseconds time, std::span<const data::Item> items) {
  std::vector<data::Field>& fields = settings_.fields;
  if (fields.empty()) {
    for (const data::Item& item : items) {
      if (item.type < data::Field::Type::Text)
        fields.push_back({std::string(item.name), item.type});
    }
    if (fields.empty()) return;
  }
  if (rows_.size() - confirmed_ >= mostKept) {
    if (!std::exchange(overflowing_, true))
      reporter_.report(
          {.message = "the data port's buffer is full, so further rows are only in the files"});
    return;
  }
  overflowing_ = false;
  appendRaw(rows_, time);
  std::size_t found = 0;
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const auto isIt = [&](const data::Item& item) {
      return item.name == fields[index].name && item.type < data::Field::Type::Text;
    };
    const auto item = index < items.size() && isIt(items[index])
                          ? items.begin() + static_cast<std::ptrdiff_t>(index)
                          : std::find_if(items.begin(), items.end(), isIt);
    found += item != items.end() ? 1 : 0;
    appendRaw(rows_, bitsAs(fields[index].type, item != items.end() ? &*item : nullptr));
  }
  if (found < items.size() && !fieldsWereGiven_ && !std::exchange(warnedOfFields_, true)) {
    reporter_.warn(
        fmt::format("the data port carries only the numbers that the first row of {} had",
                    settings_.stream),
        "list the stream's fields in the configuration");
  }
  if (reader_ != nullptr && !std::exchange(sendIsDue_, true))
    sendTimer_.after(0, [this] { send(); });
}

void Outlet::forgetConfirmed() {
  if (reader_ == nullptr) return;
  const std::size_t arrived = handedOver_ - std::min(handedOver_, reader_->unconfirmed());
  confirmed_ = std::max(confirmed_, arrived - (arrived % rowBytes()));
  if (confirmed_ <= rows_.size() / 2) return;
  rows_.erase(0, confirmed_);
  handedOver_ -= std::exchange(confirmed_, 0);
}

void Outlet::send() {
  sendIsDue_ = false;
  while (reader_ != nullptr && !reader_->isBroken() && reader_->unwritten() == 0 &&
         handedOver_ < rows_.size()) {
    const std::string_view bytes = std::string_view(rows_).substr(handedOver_, portion);
    handedOver_ += bytes.size();
    reader_->write(bytes);
  }
  forgetConfirmed();
}

void Outlet::setReader(Peer* reader) {
  forgetConfirmed();
  reader_ = reader;
  handedOver_ = confirmed_;
  send();
}

void Outlet::finish() {
  vm::Timers& timers = loop_.realTimers();
  const Nanoseconds deadline = timers.now() + lastPatience;
  vm::Timer wakeUp(timers);
  for (send(); reader_ != nullptr && confirmed_ < rows_.size() && timers.now() < deadline; send()) {
    wakeUp.after(millisecond, [] {});
    loop_.advance();
  }
  if (confirmed_ == rows_.size()) return;
  reporter_.warn(
      fmt::format("{} never went out on the data port, and can be exported from the files",
                  counted((rows_.size() - confirmed_) / rowBytes(), "row")));
}

}  // namespace tactus::tools
