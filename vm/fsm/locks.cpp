#include "vm/fsm/locks.hpp"

#include <algorithm>
#include <utility>

namespace tactus::vm::fsm {
namespace {

Hold::Claim* claimOn(Hold& hold, const Object& object) {
  const auto found = std::find_if(
      hold.claims.begin(), hold.claims.end(),
      [&object](const auto& claim) { return claim.object == &object && claim.uses > 0; });
  return found == hold.claims.end() ? nullptr : &*found;
}

}  // namespace

// An object is asked once, however often it is tested: a second request would wait for the first.
void Locks::claim(Hold& hold, Object& object) {
  if (object.claim >= hold.claims.size() || hold.claims[object.claim].object != &object) {
    object.claim = static_cast<std::uint32_t>(hold.claims.size());
    hold.claims.push_back({&object, 0});
  }
  ++hold.claims[object.claim].uses;
}

void Locks::claim(Hold& hold, Set& set) {
  if (std::any_of(hold.snapshots.begin(), hold.snapshots.end(),
                  [&set](const auto& taken) { return taken.set == &set; }))
    return;
  hold.snapshots.push_back({&set, set.members});
  for (Object* member : set.members) claim(hold, *member);
}

bool Locks::request(Hold& hold) {
  hold.position = holds_.size();
  holds_.push_back(&hold);
  for (const Hold::Claim& claim : hold.claims) {
    if (!claim.object->busy && !claim.object->hasWork()) {
      ++claim.object->locks;
    } else {
      ++hold.missing;
      queues_.push(*claim.object, {.hold = &hold});
    }
  }
  if (hold.missing == 0) return true;
  for (const Hold::Snapshot& snapshot : hold.snapshots) snapshot.set->waitingHolds.push_back(&hold);
  suspicious_ = true;
  return false;
}

void Locks::reinstate(Hold& hold) {
  hold.position = holds_.size();
  holds_.push_back(&hold);
  for (const Hold::Claim& claim : hold.claims) claim.object->locks += claim.uses > 0 ? 1 : 0;
  const Activity& activity = *hold.holder->activity;
  if (hold.missing > 0) {
    for (const Hold::Snapshot& snapshot : hold.snapshots)
      snapshot.set->waitingHolds.push_back(&hold);
  } else if (activity.pause == Activity::Pause::Locks && activity.holds.back().get() == &hold) {
    resumptions_.push(hold.holder);  // what it waited for is gone
  }
}

void Locks::grant(Hold& hold, Object& object) {
  ++object.locks;
  suspicious_ = suspicious_ || object.hasWork();
  arrived(hold);
}

void Locks::arrived(Hold& hold) {
  if (--hold.missing > 0) return;
  stopWaiting(hold);
  resumptions_.push(hold.holder);
}

void Locks::stopWaiting(Hold& hold) {
  for (const Hold::Snapshot& snapshot : hold.snapshots)
    std::erase(snapshot.set->waitingHolds, &hold);
}

void Locks::giveUp(Hold& hold, Hold::Claim& claim) {
  Object& object = *claim.object;
  claim.uses = 0;
  const auto isOurs = [&hold](const Command& command) { return command.hold == &hold; };
  if (hold.missing > 0 && queues_.eraseIf(object, object.commands, isOurs) > 0) {
    arrived(hold);
  } else if (--object.locks == 0 && object.hasWork()) {
    queues_.runList.push(&object);
  }
}

void Locks::release(Hold& hold) {
  if (hold.position == Hold::released) return;
  for (Hold::Claim& claim : hold.claims) {
    if (claim.uses > 0) giveUp(hold, claim);
  }
  holds_.back()->position = hold.position;
  holds_[std::exchange(hold.position, Hold::released)] = holds_.back();
  holds_.pop_back();
}

void Locks::memberLeft(Set& set, Object& object) {
  for (Hold* hold : std::vector(set.waitingHolds)) {
    for (Hold::Snapshot& snapshot : hold->snapshots) {
      if (snapshot.set != &set || std::erase(snapshot.members, &object) == 0) continue;
      Hold::Claim* claim = claimOn(*hold, object);
      if (claim != nullptr && --claim->uses == 0) giveUp(*hold, *claim);
    }
  }
}

void Locks::objectGone(Object& object) {
  for (Hold* hold : holds_) {
    if (Hold::Claim* claim = claimOn(*hold, object)) giveUp(*hold, *claim);
  }
}

}  // namespace tactus::vm::fsm
