#include <algorithm>
#include <memory>
#include <random>
#include <sstream>

#include "stdlib/topics.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::stdlib {
namespace {

// Seeded on first use, which keeps it out of the start-up time.
class Generator {
 public:
  std::mt19937_64& engine() { return engine_ ? *engine_ : engine_.emplace(std::random_device()()); }
  void seed(std::int64_t value) { engine_.emplace(value); }
  void archive(vm::Archive& archive) {
    std::stringstream state;
    if (engine_) state << *engine_;
    state.str(archive.pass(state.str()));
    if (archive.isReading() && !state.str().empty()) state >> engine();
  }

 private:
  std::optional<std::mt19937_64> engine_;
};

}  // namespace

void addRandom(vm::Builtins& builtins) {
  const auto generator = std::make_shared<Generator>();
  builtins.addMemory([generator](vm::Archive& archive) {
    archive.section("random numbers", 1, [&] { generator->archive(archive); });
  });
  builtins.beginPlainTopic("Random numbers");
  builtins.add("SEED(n)",
               "Makes the numbers that follow the same in every run. Without it they differ.",
               [generator](std::int64_t seed) { generator->seed(seed); });
  builtins
      .add("RANDOM()", "Uniform, from 0 up to, but without, 1.",
           [generator] { return static_cast<double>(generator->engine()() >> 11) * 0x1p-53; })
      .changing();
  builtins
      .add("RANDOM_INT(low, high)", "A whole number; both ends are possible.",
           [generator](vm::Call& call, std::int64_t low, std::int64_t high) {
             if (high < low) call.refuseArgument(1, "at least " + std::to_string(low));
             return std::uniform_int_distribution(low, high)(generator->engine());
           })
      .changing();
  builtins
      .add("RANDOM_NORMAL(mean, sigma)", "From a Gaussian distribution.",
           [generator](vm::Call& call, double mean, double sigma) {
             if (!(sigma >= 0)) call.refuseArgument(1, "0 or more");
             return mean + (sigma * std::normal_distribution()(generator->engine()));
           })
      .changing();
  builtins
      .add("RANDOM_POISSON(mean)", "A count from a Poisson distribution.",
           [generator](vm::Call& call, double mean) {
             if (!(mean >= 0 && mean <= 1e12)) call.refuseArgument(0, "a number from 0 to 1e12");
             return mean == 0 ? 0
                              : std::poisson_distribution<std::int64_t>(mean)(generator->engine());
           })
      .changing();
  builtins
      .add("SHUFFLE(list)", "A new list in random order.",
           [generator](const vm::List& list) {
             std::vector<vm::Value> items(list.items().begin(), list.items().end());
             std::shuffle(items.begin(), items.end(), generator->engine());
             return items;
           })
      .changing();
}

}  // namespace tactus::stdlib
