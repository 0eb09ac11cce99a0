// Moves the work of a builtin that would keep the VM thread too long to another thread.
#pragma once

#include <exception>
#include <memory>
#include <optional>

#include "vm/builtins/builtins.hpp"

namespace tactus::vm {

// The task waits while `work` runs on another thread, where it must not touch any script value.
// `finish(heap, result)` then makes the builtin's value. Either may throw ScriptError.
template <typename Work, typename Finish>
Later inBackground(const Call& call, Work work, Finish finish) {
  struct Outcome {
    std::optional<std::invoke_result_t<Work>> result;
    std::exception_ptr error;
  };
  auto outcome = std::make_shared<Outcome>();
  call.loop().inBackground(
      [outcome, work = std::move(work)] {
        try {
          outcome->result = work();
        } catch (...) {
          outcome->error = std::current_exception();
        }
      },
      [outcome, finish = std::move(finish), done = call.suspend(), &heap = call.heap()] {
        done([&] {
          if (!outcome->result) std::rethrow_exception(outcome->error);
          return finish(heap, *outcome->result);
        });
      });
  return {};
}

}  // namespace tactus::vm
