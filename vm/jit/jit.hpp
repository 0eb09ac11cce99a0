// Decides what is compiled and when, and takes tasks into and out of compiled code.
#pragma once

#include "vm/interpreter/accelerator.hpp"
#include "vm/jit/code_runner.hpp"
#include "vm/jit/options.hpp"
#include "vm/jit/profile.hpp"
#include "vm/jit/report.hpp"

namespace tactus::vm::jit {

class Jit final : public Accelerator {
 public:
  // Before any code runs. Throws InputError if it must compile, and can't.
  Jit(Interpreter& interpreter, JitOptions options);
  ~Jit() override;
  Jit(const Jit&) = delete;
  Jit& operator=(const Jit&) = delete;

  void adopt(const Function& function) override;
  Verdict visit(Task& task, Fuel& fuel) override;
  [[nodiscard]] std::string report() const { return describe(records_); }

 private:
  struct Background;
  struct Job;

  [[nodiscard]] bool isEager() const { return options_.mode == JitOptions::Mode::On; }
  [[nodiscard]] bool isDue(Profile& profile, Entrance& entrance) const;
  void compile(Task& task, Profile& profile, Entrance& entrance);
  void install(const Job& job, Profile& profile, Entrance& entrance);
  Verdict afterExit(const Exit& exit, Task& task, Fuel& fuel, Entrance& entrance);
  void learn(const Exit& exit, Task& task, Entrance& entrance);
  void noteFallback(const Task& task, const Entrance& entrance, std::string_view cause) const;
  Record& recordOf(const Profile& profile, Entrance& entrance);

  Interpreter& interpreter_;
  JitOptions options_;
  CodeRunner runner_;
  std::shared_ptr<Background> background_;
  std::deque<Record> records_;
  Record unreported_;
  std::string unavailable_;  // why the module can't be used
};

}  // namespace tactus::vm::jit
