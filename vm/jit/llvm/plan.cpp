#include "vm/jit/llvm/plan.hpp"

#include <algorithm>

namespace tactus::vm::jit {
namespace {

constexpr std::ptrdiff_t longestInlined = 60;
constexpr std::size_t mostNodesForInlining = 500;
// Unfolding a recursion once halves its calls.
constexpr std::ptrdiff_t longestUnfolded = 16;

class Planner {
 public:
  explicit Planner(const Request& request) : request_(request) {}

  std::deque<Body> run() {
    bodies_.push_back({&request_.root});
    // NOLINTNEXTLINE(modernize-loop-convert): calls add bodies meanwhile
    for (std::size_t index = 0; index < bodies_.size(); ++index)
      addScope(bodies_[index], *bodies_[index].routine, none, 0);
    for (std::size_t index = 1; index < bodies_.size(); ++index) {
      for (const Node& node : bodies_[index].nodes) {
        forEachSlot(bodies_[index].codeOf(node), [this](Slot slot, bool) {
          if (isStatic(slot)) inMemory_.insert(slot);
        });
      }
    }
    for (Body& body : bodies_) addVariables(body);
    return std::move(bodies_);
  }

 private:
  std::size_t addScope(Body& body, const Routine& routine, std::size_t caller, std::uint32_t base) {
    const std::size_t scope = body.scopes.size();
    body.scopes.push_back({&routine, caller, base});
    bool followsInlined = false;
    for (std::uint32_t index = 0; index < routine.code.size(); ++index) {
      const std::size_t node = body.nodes.size();
      body.scopes[scope].nodes.push_back(node);
      body.nodes.push_back({scope, routine.first + index, followsInlined || node == 0});
      const Op op = routine.code[index].op;
      if (op == Op::Call || op == Op::CallForEffect) planCall(body, node);
      followsInlined = body.nodes[node].inlined != none;
    }
    for (const Instruction& code : routine.code) {
      if (infoOf(code.op).roles[0] == Role::Target && routine.covers(code.a))
        body.nodes[body.scopes[scope].nodes[code.a - routine.first]].isMerge = true;
    }
    return scope;
  }

  [[nodiscard]] bool mayInline(const Body& body, std::size_t call, const Routine& callee) const {
    const auto size = std::count_if(callee.code.begin(), callee.code.end(),
                                    [](const Instruction& code) { return code.op != Op::Line; });
    std::size_t depth = 0;
    std::size_t occurrences = 0;
    for (std::size_t node = call; node != none; node = body.scopes[body.nodes[node].scope].caller) {
      ++depth;
      occurrences += body.routineOf(body.nodes[node]).function == callee.function ? 1 : 0;
    }
    const bool unfolds = occurrences == 1 && size <= longestUnfolded && &body != &bodies_.front();
    return (occurrences == 0 || unfolds) && size <= longestInlined &&
           depth <= Unit::deepestInlining && body.nodes.size() < mostNodesForInlining;
  }

  void planCall(Body& body, std::size_t node) {
    const Instruction& code = body.codeOf(body.nodes[node]);
    const auto found = request_.callees.find(code.c);
    if (found == request_.callees.end() || found->second.parameters.size() != code.n) return;
    const Routine& callee = found->second;
    if (mayInline(body, node, callee)) {
      const std::size_t scope =
          addScope(body, callee, node, indexOf(body.placed(body.nodes[node].scope, code.b)));
      body.nodes[node].inlined = scope;
      return;
    }
    const bool wantsValue = code.op == Op::Call;
    const auto known = std::find_if(bodies_.begin(), bodies_.end(), [&](const Body& other) {
      return other.routine == &callee && other.mustReturnValue == wantsValue;
    });
    body.nodes[node].native = known - bodies_.begin();
    if (known == bodies_.end()) bodies_.push_back({&callee, wantsValue});
  }

  void addVariables(Body& body) const {
    const bool isEntrance = &body == &bodies_.front();
    const auto add = [&](std::size_t scope, Slot slot, bool writes) {
      if (request_.constants.contains(slot) || inMemory_.contains(slot)) return;
      const auto [place, isNew] =
          body.variableAt.try_emplace(body.placed(scope, slot), body.variables.size());
      if (isNew) body.variables.push_back({place->first});
      // The frames that compiled code has begun are nowhere else.
      if (writes || (!isStatic(slot) && (scope != 0 || !isEntrance)))
        body.variables[place->second].isWritten = true;
    };
    for (const Node& node : body.nodes) {
      const Instruction& code = body.codeOf(node);
      forEachSlot(code, [&](Slot slot, bool writes) { add(node.scope, slot, writes); });
      if (code.op == Op::ForNext) add(node.scope, registerAfter(code.b, EachNext), true);
    }
    for (std::size_t scope = isEntrance ? 1 : 0; scope < body.scopes.size(); ++scope) {
      for (std::uint32_t local = 0; local < body.scopes[scope].routine->localCount; ++local)
        add(scope, registerSlot(local), true);
    }
  }

  const Request& request_;
  std::deque<Body> bodies_;
  std::set<Slot> inMemory_;
};

}  // namespace

bool Body::isLive(const Variable& variable, std::size_t scope, std::uint32_t position) const {
  if (isStatic(variable.slot)) return true;
  while (indexOf(variable.slot) < scopes[scope].base) {
    const Node& call = nodes[scopes[scope].caller];
    scope = call.scope;
    position = call.position + 1;
  }
  const Routine& owner = *scopes[scope].routine;
  const std::uint32_t index = indexOf(variable.slot) - scopes[scope].base;
  if (index < owner.localCount || index >= owner.registerCount) return index < owner.localCount;
  const std::uint32_t temporary = index - owner.localCount;
  return temporary >= 64 || (((*owner.liveness)[position] >> temporary) & 1U) != 0;
}

std::deque<Body> makePlan(const Request& request) { return Planner(request).run(); }

}  // namespace tactus::vm::jit
