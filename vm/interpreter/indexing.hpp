// The instructions GetItem and SetItem.
#pragma once

#include "vm/tasks/site.hpp"

namespace tactus {

Value getItem(const Site& site);
void setItem(const Site& site);

}  // namespace tactus
