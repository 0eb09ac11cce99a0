#include "vm/jit/request.hpp"

#include <set>

#include "vm/interpreter/interpreter.hpp"

namespace tactus::vm::jit {
namespace {

constexpr std::size_t mostCalleeInstructions = 1500;

bool isCall(const Instruction& code) { return code.op == Op::Call || code.op == Op::CallForEffect; }

Routine copyOf(Profile& profile, std::uint32_t first, std::size_t end) {
  const Function& function = profile.function;
  Routine routine{.function = &function,
                  .first = first,
                  .code = {function.code.data() + first, function.code.data() + end},
                  .liveness = profile.liveness(),
                  .parameters = profile.parameters,
                  .localCount = static_cast<std::uint32_t>(function.locals.size()),
                  .registerCount = function.registerCount};
  routine.feedback.reserve(routine.code.size());
  for (std::size_t position = first; position < end; ++position)
    routine.feedback.push_back(profile.probes[position].feedback);
  return routine;
}

// How many instructions are reached before any needs the interpreter. A loop or a recursion counts
// as enough.
std::size_t reachOf(const Request& request, const Routine& routine,
                    std::set<std::uint32_t>& entered) {
  std::vector<bool> reached(routine.code.size() + 1);
  reached[0] = true;
  std::size_t count = 0;
  for (std::size_t index = 0; index < routine.code.size() && count < shortestPiece; ++index) {
    const Instruction& code = routine.code[index];
    if (!reached[index]) continue;
    if (needsInterpreter(
            code, code.op == Op::CallBuiltin ? request.builtins.at(code.c) : BuiltinTraits()))
      continue;
    count += code.op == Op::Line ? 0 : 1;
    if (isCall(code)) {
      if (!request.callees.contains(code.c)) continue;
      if (!entered.insert(code.c).second) return shortestPiece;
      count += reachOf(request, request.callees.at(code.c), entered);
      entered.erase(code.c);
    }
    if (infoOf(code.op).roles[0] == Role::Target && routine.covers(code.a)) {
      if (code.a - routine.first <= index) return shortestPiece;
      reached[code.a - routine.first] = true;
    }
    if (code.op != Op::Jump && code.op != Op::Return && code.op != Op::ReturnNothing)
      reached[index + 1] = true;
  }
  return count;
}

}  // namespace

Request makeRequest(Interpreter& interpreter, Task& task, Profile& profile, Entrance& entrance) {
  Request request{.root = copyOf(profile, entrance.position, entrance.end),
                  .list = List::layout(),
                  .map = Map::layout()};
  const Program& program = interpreter.program();
  std::size_t calleeInstructions = 0;
  for (std::deque<const Routine*> pending = {&request.root}; !pending.empty();
       pending.pop_front()) {
    for (const Instruction& code : pending.front()->code) {
      forEachSlot(code, [&](Slot slot, bool) {
        if (isStatic(slot) && program.statics[indexOf(slot)].kind != Static::Kind::Global) {
          request.constants[slot] = interpreter.statics()[indexOf(slot)];
        } else if (isStatic(slot) || pending.front() == &request.root) {
          entrance.inputs[slot] |= kindOf(task.at(slot, interpreter.statics()));
        }
      });
      if (code.op == Op::CallBuiltin)
        request.builtins[code.c] = traitsOf(interpreter.builtins(), code);
      if (!isCall(code) || request.callees.contains(code.c)) continue;
      const Function& callee = program.functions[code.c];
      const std::size_t size = callee.code.size();
      if (size > longestPiece || calleeInstructions + size > mostCalleeInstructions ||
          callee.parameterCount != code.n)
        continue;
      calleeInstructions += size;
      pending.push_back(
          &(request.callees[code.c] = copyOf(Profile::of(interpreter, callee), 0, size)));
    }
  }
  request.inputs = entrance.inputs;
  return request;
}

bool isWorthCompiling(const Request& request) {
  std::set<std::uint32_t> entered;
  return reachOf(request, request.root, entered) >= shortestPiece;
}

}  // namespace tactus::vm::jit
