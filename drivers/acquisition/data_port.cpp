#include "drivers/acquisition/data_port.hpp"

#include <fmt/core.h>

#include "data/service/data_path.hpp"
#include "drivers/tcp/tcp_address.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::drivers {
namespace {

constexpr Nanoseconds pacePeriod = 2 * millisecond;
// The years 2000 and 2100.
constexpr Nanoseconds earliestLikely = 946'684'800 * second;
constexpr Nanoseconds latestLikely = 4'102'444'800 * second;

}  // namespace

DataPort::DataPort(DataPortSettings settings, vm::Core& core, data::DataPath& data,
                   AsioReactor& reactor)
    : settings_(std::move(settings)),
      core_(core),
      data_(data),
      log_{settings_.stream, settings_.address.text, core.reporter(), noTraffic_},
      connection_(makePortTransport(settings_.address, reactor), core.loop().realTimers(), log_,
                  *this),
      paceTimer_(core.loop().realTimers()) {
  for (const data::Field& field : settings_.fields)
    data.streams.obtain(settings_.stream).writer.setUnit(field.name, field.unit);
  core.add(*this);
}

void DataPort::received(std::string_view bytes) {
  if (stopped_) return;
  decoder_.feed(bytes, std::bind_front(&DataPort::record, this));
  if (!stopping_) pace();
}

void DataPort::record(Nanoseconds time, std::span<const data::Item> items) try {
  vm::Heap& heap = core_.heap();
  data::Row row{heap.mapFor(items.size()), time};
  if ((row.time < earliestLikely || row.time > latestLikely) &&
      !std::exchange(doubtedTime_, true)) {
    log_.say(Severity::Warning,
             fmt::format("a row has the unlikely time {}, and is stored as it is",
                         static_cast<std::uint64_t>(row.time)),
             "do the configured fields match what the node sends?");
  }
  for (const data::Item& item : items) {
    const vm::Value value(item.number());
    heap.add(row.fields.map(), heap.text(item.name), value);
    if (item.type != data::Field::Type::Float || value.bits() != item.bits)
      row.exact.push_back({std::string(item.name), item.type, item.bits});
  }
  data_.streams.record(data_.streams.obtain(settings_.stream), std::move(row), false);
} catch (const ScriptError& error) {
  data_.streams.noteLoss();
  log_.say(Severity::Error, fmt::format("a row is lost: {}", error.what()));
}

// What isn't read waits in the node, which TCP holds back.
void DataPort::pace() {
  const bool mustWait = data_.isBehind(settings_.stream);
  connection_.pauseReading(mustWait);
  if (mustWait) paceTimer_.after(pacePeriod, [this] { pace(); });
}

void DataPort::disconnected() {
  if (!stopped_) decoder_.dropPartialRow(log_);
}

// Rows that were held back have been measured like any other.
void DataPort::stop() {
  stopping_ = true;
  connection_.drainHeldBack();
  stopped_ = true;
  paceTimer_.cancel();
  connection_.end(0);
}

}  // namespace tactus::drivers
