#include "vm/fsm/object.hpp"

#include <algorithm>

namespace tactus::vm::fsm {
namespace {

auto membershipOf(auto& memberships, const Set& set) {
  return std::find_if(memberships.begin(), memberships.end(),
                      [&set](const auto& entry) { return entry.set == &set; });
}

}  // namespace

const Extras& Object::peek() const {
  static const Extras nothing;
  return extras ? *extras : nothing;
}

bool Object::isIn(const Set& set) const {
  return membershipOf(memberships, set) != memberships.end();
}

bool Object::hasCleanup() const {
  for (const Queue& queue : {responses, commands}) {
    for (const Command* command = queue.first; command != nullptr; command = command->next) {
      if (command->cause.author.isCleanup) return true;
    }
  }
  return activity && activity->cause.author.isCleanup;
}

void Object::setBusy(bool now) {
  if (busy == now) return;
  busy = now;
  for (const Membership& entry : memberships) {
    if (now) {
      ++entry.set->busy;
    } else {
      --entry.set->busy;
    }
  }
}

void Object::setState(const State& entered) {
  for (const Membership& entry : memberships) entry.set->leave(*this);
  state = &entered;
  for (const Membership& entry : memberships) entry.set->enter(*this);
}

void Set::enter(Object& member) {
  if (!isTested) return;
  for (Tally& tally : tallies) {
    if (tally.state != member.state->name) continue;
    ++tally.count;
    if (tally.sample == nullptr) tally.sample = &member;
    return;
  }
  tallies.push_back({member.state->name, 1, &member});
}

void Set::leave(const Object& member) {
  for (Tally& tally : tallies) {
    if (tally.state != member.state->name) continue;
    --tally.count;
    if (tally.sample == &member) tally.sample = nullptr;
    return;
  }
}

bool Set::add(Object& object) {
  if (const auto entry = membershipOf(object.memberships, *this);
      entry != object.memberships.end()) {
    if (isUnion) ++entry->paths;
    return false;
  }
  object.memberships.push_back({this, 1});
  members.push_back(&object);
  enter(object);
  busy += object.busy ? 1 : 0;
  return true;
}

bool Set::remove(Object& object) {
  const auto entry = membershipOf(object.memberships, *this);
  if (entry == object.memberships.end() || --entry->paths > 0) return false;
  object.memberships.erase(entry);
  // From the back, because remove_all empties a set from there.
  members.erase(std::prev(std::find(members.rbegin(), members.rend(), &object).base()));
  leave(object);
  busy -= object.busy ? 1 : 0;
  return true;
}

std::size_t Set::count(const StateTest& test) const {
  std::size_t accepted = 0;
  for (const Tally& tally : tallies) accepted += test.accepts(tally.state) ? tally.count : 0;
  return accepted;
}

Object* Set::example(const StateTest& test, bool accepted) {
  for (Tally& tally : tallies) {
    if (tally.count == 0 || test.accepts(tally.state) != accepted) continue;
    if (tally.sample == nullptr) {
      tally.sample = *std::find_if(members.begin(), members.end(), [&tally](const Object* member) {
        return member->state->name == tally.state;
      });
    }
    return tally.sample;
  }
  return nullptr;
}

}  // namespace tactus::vm::fsm
