#include "vm/tasks/unwind.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vm/tasks/core.hpp"
#include "vm/tasks/migration.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {
namespace {

// Of a deeper trace, this many steps are kept from each end.
constexpr std::size_t traceEnds = 10;
constexpr std::size_t mostDisplacedErrors = 10;

// Unset if even this little can't be allocated. The error then goes on to the FINALLY blocks.
Value errorMap(Core& core, const Fault& fault) try {
  const Sources& sources = core.program().sources;
  const Span at = fault.trace.front().at;
  const SourceFile* file = sources.find(at);
  Heap& heap = core.heap();
  return heap.map({{"message", heap.text(fault.message)},
                   {"line", Value(static_cast<double>(sources.lineOf(at)))},
                   {"file", heap.text(file != nullptr ? file->path() : "")}});
} catch (const std::exception&) {
  return {};
}

// An error leaves a FINALLY block that another fault had led to.
void displaceParkedFault(Core& core, Task& task, Fault& fault) {
  Fault parked = std::move(task.parkedFaults.back());
  task.parkedFaults.pop_back();
  if (parked.cancellation) {
    // A CATCH further out must not get the chance to keep a cancelled task going.
    core.report(fault);
    fault = std::move(parked);
  } else {
    addOther(fault, std::move(parked));
  }
}

bool isInside(const Task& task, Handler::Kind kind) {
  return std::any_of(task.frames.begin(), task.frames.end(), [kind](const Frame& frame) {
    const auto& handlers = frame.function->handlers;
    return std::any_of(handlers.begin(), handlers.end(), [&frame, kind](const Handler& handler) {
      return handler.kind == kind && handler.covers(frame.nextPosition());
    });
  });
}

// An error that no CATCH will take ends the sequence, however long its FINALLY blocks last.
bool endsSequence(Core& core, const Task& failed) {
  if (failed.role != Task::Role::Sequence || !failed.failed()) return false;
  for (const Task* task = &failed; task != nullptr; task = core.scheduler().find(task->parent)) {
    if (isInside(*task, Handler::Kind::Catch)) return false;
  }
  return true;
}

// Says whether the task goes on at the handler's target.
bool takes(Core& core, Task& task, const Handler& handler) {
  Fault& fault = *task.fault;
  Value& slot = task.at(handler.slot, core.statics());
  if (handler.kind == Handler::Kind::Cleanup) {
    if (slot.number() == Handler::unwinding) displaceParkedFault(core, task, fault);
    return false;
  }
  if (handler.kind == Handler::Kind::Finally) {
    slot = Value(Handler::unwinding);
    task.parkedFaults.push_back(std::move(fault));
    return true;
  }
  if (fault.cancellation) return false;
  // The error may have been about memory, and the frames just left may have held it.
  if (core.heap().wantsCollection()) core.collectGarbage();
  slot = errorMap(core, fault);
  return !slot.isUnset();
}

std::string insideOf(const Function& function) {
  if (function.kind == Function::Kind::Branch) return "in a branch of this PARALLEL";
  return "in " + function.name + "(), called from here";
}

}  // namespace

Fault faultIn(const Task& task, const ScriptError& error) {
  Fault fault{.message = error.what(), .hint = error.hint};
  const std::size_t depth = task.frames.size();
  for (std::size_t step = 0; step < depth; ++step) {
    if (step == traceEnds && depth > (2 * traceEnds) + 1) {
      fault.trace.push_back({});
      step = depth - traceEnds;
    }
    const Frame& frame = task.frames[depth - 1 - step];
    fault.trace.push_back(
        {frame.function->spans[frame.nextPosition() - 1], insideOf(*frame.function)});
  }
  return fault;
}

void addOther(Fault& fault, Fault other) {
  std::vector<Fault> added = std::exchange(other.others, {});
  added.insert(added.begin(), std::move(other));
  for (Fault& one : added) {
    const auto isSame = [&one](const Fault& known) {
      return known.message == one.message && known.trace.front().at == one.trace.front().at;
    };
    if (isSame(fault) || std::any_of(fault.others.begin(), fault.others.end(), isSame)) continue;
    if (fault.others.size() < mostDisplacedErrors) fault.others.push_back(std::move(one));
  }
}

void extendTrace(Fault& fault, const Task& parent) {
  const std::vector<Fault::Step> outer = faultIn(parent, ScriptError("")).trace;
  std::vector<Fault::Step>& trace = fault.trace;
  trace.insert(trace.end(), outer.begin(), outer.end());
  if (trace.size() <= (2 * traceEnds) + 1) return;
  trace.erase(trace.begin() + traceEnds + 1, trace.end() - traceEnds);
  trace[traceEnds] = {};
}

bool isCleaningUp(const Task& task) { return isInside(task, Handler::Kind::Cleanup); }

Span lastSpanOf(const Task& task) {
  const Frame& frame = task.frames.back();
  return frame.function->spans[std::max<std::size_t>(frame.nextPosition(), 1) - 1];
}

// Positions are those of the next instruction. That serves errors and cancellations alike, because
// the compiler puts an instruction that can't fail just before each range and at its end.
void unwind(Core& core, Task& task) {
  if (!task.fault) return;
  if (!task.fault->hasUnwound && endsSequence(core, task)) core.withdrawals().failed(task.author);
  task.fault->hasUnwound = true;
  for (; !task.frames.empty(); task.frames.pop_back()) {
    if (task.frames.back().function->superseded) migrateToUnwind(core, task);
    Frame& frame = task.frames.back();
    for (const Handler& handler : frame.function->handlers) {
      if (!handler.covers(frame.nextPosition()) || !takes(core, task, handler)) continue;
      frame.next = &frame.function->code[handler.target];
      task.fault.reset();
      return;
    }
  }
}

Diagnostic toDiagnostic(const Fault& fault, const Sources& sources) {
  Diagnostic diagnostic{
      .place = sources.place(fault.trace.front().at), .message = fault.message, .hint = fault.hint};
  for (std::size_t step = 1; step < fault.trace.size(); ++step) {
    const std::string& callee = fault.trace[step - 1].inside;
    const Fault::Step& caller = fault.trace[step];
    if (caller.inside.empty()) {
      diagnostic.notes.push_back({{}, "… and more calls"});
    } else if (!callee.empty() && (step == 1 || caller.at != fault.trace[step - 1].at)) {
      diagnostic.notes.push_back({sources.place(caller.at), callee});
    }
  }
  for (const Fault& other : fault.others) {
    diagnostic.notes.push_back(
        {sources.place(other.trace.front().at), "this failed too: " + other.message});
  }
  return diagnostic;
}

}  // namespace tactus::vm
