// The instructions that start, join and suspend tasks.
#pragma once

#include "vm/tasks/site.hpp"

namespace tactus {

void executeOnTask(const Site& site);

}  // namespace tactus
