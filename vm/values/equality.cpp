#include "vm/values/equality.hpp"

#include <set>
#include <utility>
#include <vector>

#include "vm/values/objects.hpp"

namespace tactus::vm {
namespace {

// Works through pairs of containers without recursion, and visits each pair once, so that deep,
// shared and cyclic values all compare in bounded time.
class Comparison {
 public:
  explicit Comparison(std::size_t& work) : work_(work) {}

  bool run(Value a, Value b) {
    if (!mayBeEqual(a, b)) return false;
    while (!pending_.empty()) {
      const auto [left, right] = pending_.back();
      pending_.pop_back();
      if (!(left.isList() ? sameItems(left.list(), right.list())
                          : sameEntries(left.map(), right.map()))) {
        return false;
      }
    }
    return true;
  }

 private:
  bool mayBeEqual(Value a, Value b) {
    ++work_;
    if (!a.sameKindAs(b)) return false;
    if (!a.isObject()) return a.number() == b.number();
    if (a.isText()) {
      work_ += a.text().view().size() / sizeof(Value);
      return a.text().view() == b.text().view();
    }
    if (seen_.emplace(a.bits(), b.bits()).second) pending_.emplace_back(a, b);
    return true;
  }

  bool sameItems(const List& a, const List& b) {
    bool same = a.size() == b.size();
    for (std::size_t index = 0; same && index < a.size(); ++index)
      same = mayBeEqual(a[index], b[index]);
    return same;
  }

  bool sameEntries(const Map& a, const Map& b) {
    bool same = a.size() == b.size();
    a.forEach([&](Value key, Value value) { same = same && mayBeEqual(value, b.get(key)); });
    return same;
  }

  std::size_t& work_;
  std::vector<std::pair<Value, Value>> pending_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> seen_;
};

}  // namespace

bool equalValues(Value a, Value b, std::size_t& work) { return Comparison(work).run(a, b); }

}  // namespace tactus::vm
