#include "vm/values/pool.hpp"

namespace tactus::vm {

void Pool::refill(std::size_t sizeClass) {
  Slab& slab = *slabs_.emplace_back(std::make_unique_for_overwrite<Slab>());
  const std::size_t bytes = sizeClass * grain;
  for (std::size_t count = slab.size() / bytes; count > 0; --count)
    giveBack(&slab[(count - 1) * bytes], bytes);
}

}  // namespace tactus::vm
