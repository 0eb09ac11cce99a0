// Histograms and ring buffers. Both are plain maps, so a script can print, copy and record their
// parts.
#include <fmt/core.h>

#include <algorithm>

#include "stdlib/topics.hpp"

namespace tactus::stdlib {
namespace {

struct Histogram {
  explicit Histogram(const vm::Call& call) : map(vm::detail::fromArgument<vm::Map>(call, 0)) {
    const vm::Value bins = map.get("counts");
    low = map.get("low").number();
    high = map.get("high").number();
    if (!bins.isList() || bins.list().size() == 0 || !(low < high))
      call.refuseArgument(0, "what HISTOGRAM gives");
    counts = bins.list().items();
  }

  [[nodiscard]] double edge(std::size_t index) const {
    const auto bins = static_cast<double>(counts.size());
    return index == counts.size() ? high : low + ((high - low) * static_cast<double>(index) / bins);
  }

  // Rounding must not put a value on the other side of an edge that EDGES gives.
  [[nodiscard]] std::size_t binOf(double x) const {
    const double scaled = (x - low) / (high - low) * static_cast<double>(counts.size());
    const std::size_t guess = std::min(static_cast<std::size_t>(scaled), counts.size() - 1);
    if (x < edge(guess)) return guess - 1;
    return x >= edge(guess + 1) ? guess + 1 : guess;
  }

  void fill(vm::Heap& heap, double x, double weight) const {
    if (x >= low && x < high) {
      vm::Value& count = counts[binOf(x)];
      count = vm::Value(count.number() + weight);
      return;
    }
    const std::string_view key = std::isnan(x) ? "nan" : (x < low ? "under" : "over");
    heap.set(map, heap.text(key), vm::Value(map.get(key).number() + weight));
  }

  vm::Map& map;
  std::span<vm::Value> counts;
  double low = 0;
  double high = 0;
};

struct Ring {
  explicit Ring(const vm::Call& call) {
    const vm::Map& map = vm::detail::fromArgument<vm::Map>(call, 0);
    const vm::Value list = map.get("items");
    size = map.get("size").number();
    pushed = map.get("pushed").number();
    if (!list.isList() || !isWhole(size) || size < 1 || !isWhole(pushed) || pushed < 0 ||
        pushed > largestExactInteger ||
        static_cast<double>(list.list().size()) != std::min(size, pushed))
      call.refuseArgument(0, "what RING gives");
    items = &list.list();
  }

  [[nodiscard]] std::size_t oldest() const {
    return pushed < size ? 0 : static_cast<std::size_t>(std::fmod(pushed, size));
  }

  vm::List* items = nullptr;
  double size = 0;
  double pushed = NAN;
};

}  // namespace

void addAccumulators(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Histograms and ring buffers");
  builtins.add("HISTOGRAM(bins, low, high)",
               "An empty histogram: a map of `low`, `high`, the list `counts`, and `under`, `over` "
               "and `nan`. A bin "
               "holds its lower edge, and not its upper.",
               [](vm::Call& call, std::size_t bins, double low, double high) {
                 if (bins == 0) call.refuseArgument(0, "1 or more");
                 if (!std::isfinite(low)) call.refuseArgument(1, "a finite number");
                 if (!(high > low) || !std::isfinite((high - low) * static_cast<double>(bins)))
                   call.refuseArgument(2, "a finite number above low");
                 if (low + ((high - low) / static_cast<double>(4 * bins)) == low ||
                     high - ((high - low) / static_cast<double>(4 * bins)) == high)
                   call.refuseArgument(0, "few enough for their edges to differ");
                 const vm::Value zero(0.0);
                 return call.heap().map({{"low", vm::Value(low)},
                                         {"high", vm::Value(high)},
                                         {"counts", call.heap().repeated(bins, zero)},
                                         {"under", zero},
                                         {"over", zero},
                                         {"nan", zero}});
               });
  builtins.add("FILL(histogram, x [, weight])",
               "Adds the weight, by default 1, for a number or for each of a list.",
               [](vm::Call& call, const vm::Map&, vm::Value x, std::optional<double> weight) {
                 const Histogram histogram(call);
                 if (weight && !std::isfinite(*weight)) call.refuseArgument(2, "a finite number");
                 if (x.isNumber())
                   return histogram.fill(call.heap(), x.number(), weight.value_or(1));
                 if (!x.isList()) call.refuseArgument(1, "a number or a list of numbers");
                 for (const double one : call.numbers(1))
                   histogram.fill(call.heap(), one, weight.value_or(1));
               });
  builtins.add("EDGES(histogram)", "The edges of its bins; one more than there are bins.",
               [](vm::Call& call, const vm::Map&) {
                 const Histogram histogram(call);
                 vm::Numbers edges(histogram.counts.size() + 1);
                 for (std::size_t index = 0; index < edges.size(); ++index)
                   edges[index] = histogram.edge(index);
                 return edges;
               });
  builtins.add(
      "RING(size)",
      "An empty ring buffer, which keeps the last `size` values. Its `pushed` counts all of them.",
      [](vm::Call& call, std::size_t size) {
        if (size == 0) call.refuseArgument(0, "1 or more");
        vm::Heap::checkItems(static_cast<double>(size));
        return call.heap().map({{"size", vm::Value(static_cast<double>(size))},
                                {"pushed", vm::Value(0.0)},
                                {"items", call.heap().list()}});
      });
  builtins
      .add("PUSH(ring, value)", "Adds the value, in place of the oldest once the ring is full.",
           [](vm::Call& call, vm::Map& map, vm::Value value) {
             const Ring ring(call);
             if (ring.pushed < ring.size) {
               call.heap().append(*ring.items, value);
             } else {
               (*ring.items)[ring.oldest()] = value;
             }
             call.heap().set(map, call.heap().text("pushed"), vm::Value(ring.pushed + 1));
           })
      .quick();
  builtins.add("LATEST(ring [, n])", "A list of its values, or of the last n; the oldest first.",
               [](vm::Call& call, const vm::Map&, std::optional<std::size_t> wanted) {
                 const Ring ring(call);
                 const std::size_t held = ring.items->size();
                 const std::size_t count = std::min(held, wanted.value_or(held));
                 const vm::Value list = call.heap().listFor(count);
                 const std::size_t oldest = ring.oldest();
                 for (std::size_t index = held - count; index < held; ++index)
                   call.heap().append(list.list(), (*ring.items)[(oldest + index) % held]);
                 return list;
               });
}

}  // namespace tactus::stdlib
