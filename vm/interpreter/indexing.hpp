// The instructions GetItem and SetItem.
#pragma once

#include "vm/tasks/site.hpp"

namespace tactus::vm {

Value getItem(const Site& site);
void setItem(const Site& site);

}  // namespace tactus::vm
