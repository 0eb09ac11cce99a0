#include "host/machine_setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "host/config/site_config.hpp"
#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"

namespace tactus::host {
namespace {

bool namesAssociatedObject(const vm::fsm::Model& model, const std::string& pattern) {
  return std::any_of(
      model.objects.begin(), model.objects.end(), [&](const vm::fsm::ObjectDeclaration& object) {
        return model.classes[object.type].associated && matchesPattern(object.name, pattern);
      });
}

bool isUsed(const vm::Program& program, const vm::DeviceClass& type, const SiteConfig& config) {
  const vm::fsm::Model& model = program.machines();
  const auto configures = [&type](const vm::DeviceSettings& entry) {
    return matchesPattern(entry.className, type.name);
  };
  const auto isNamesake = [&](const vm::fsm::Class& one) {
    return one.associated && matchesPattern(model.symbols[one.name], type.name);
  };
  return std::any_of(config.devices.begin(), config.devices.end(), configures) ||
         std::any_of(model.classes.begin(), model.classes.end(), isNamesake);
}

// One configuration may serve many scripts. So a class that this one lacks is a mistake only if one
// of its objects needs that class, or if it has a like one that nothing uses.
bool checkMissingClass(const vm::Program& program, const vm::DeviceSettings& entry,
                       const SiteConfig& config, Reporter& reporter) {
  const bool isNeeded = namesAssociatedObject(program.machines(), entry.name);
  Suggester suggester(entry.className);
  for (const vm::DeviceClass& type : program.deviceClasses) {
    if (isNeeded || !isUsed(program, type, config)) suggester.consider(type.name);
  }
  if (!isNeeded && suggester.best().empty()) return true;
  reporter.report({Severity::Error, entry.place,
                   fmt::format("the script defines no DEVICE {}", quote(entry.className)),
                   suggester.hint()});
  return false;
}

void warnOfUnusedClass(const vm::Program& program, const vm::DeviceClass& type,
                       const SiteConfig& config, Reporter& reporter) {
  if (isUsed(program, type, config)) return;
  Suggester suggester(type.name);
  for (const vm::fsm::Class& candidate : program.machines().classes) {
    if (candidate.associated) suggester.consider(program.machines().symbols[candidate.name]);
  }
  // A library may define more devices than one experiment has, so only a near miss is worth a word.
  if (suggester.best().empty()) return;
  reporter.report({Severity::Warning, program.sources.place(type.span),
                   fmt::format("no associated class is named {}", type.name), suggester.hint()});
}

}  // namespace

bool checkSetup(const vm::Program& program, const SiteConfig& config, Reporter& reporter) {
  bool sound = true;
  for (const vm::DeviceSettings& entry : config.devices) {
    if (!entry.className.empty() && vm::findDeviceClass(program, entry.className) == nullptr) {
      sound = checkMissingClass(program, entry, config, reporter) && sound;
    } else if (entry.className.empty() && !program.machines().createsObjects &&
               !namesAssociatedObject(program.machines(), entry.name) &&
               std::none_of(config.devices.begin(), config.devices.end(),
                            [&entry](const vm::DeviceSettings& other) {
                              return !other.className.empty() &&
                                     matchesPattern(other.name, entry.name);
                            })) {
      reporter.report(
          {Severity::Warning, entry.place,
           fmt::format("no device matches {}, so these settings are unused", entry.name),
           "an entry needs a class, to make a device of its own"});
    }
  }
  for (const vm::DeviceClass& type : program.deviceClasses)
    warnOfUnusedClass(program, type, config, reporter);
  for (const DomainSettings& entry : config.domains) {
    const auto& domains = program.machines().domains;
    if (domains.empty() ||
        std::any_of(domains.begin(), domains.end(), [&entry](const auto& domain) {
          return equalIgnoringCase(domain.name, entry.name);
        }))
      continue;
    reporter.report(
        {Severity::Warning, entry.place, fmt::format("the domain {} isn't loaded", entry.name)});
  }
  return sound;
}

void traceStates(vm::fsm::Machines& machines, bool everywhere,
                 std::function<void(std::string_view)> write) {
  machines.observeStates(
      [&machines, everywhere, write = std::move(write)](const vm::fsm::Object& object) {
        vm::fsm::Population& population = machines.engine().population();
        const auto level = [&] {
          const vm::fsm::Object* domain =
              &population.object(population.model().domains[object.type->domain].settings);
          return std::get<double>(domain->peek().parameters[0]);
        };
        if (!everywhere && level() <= 0) return;
        if (object.peek().original != nullptr || (object.type->builtIn && !object.announced))
          return;
        write(fmt::format("[{:.3f}] {} {}\n", toSeconds(object.since), population.nameOf(object),
                          population.model().symbols[object.state->name]));
      });
}

std::vector<bool> unlocksEarly(const vm::Program& program, const SiteConfig& config,
                               bool everywhere) {
  std::vector<bool> domains;
  for (const vm::fsm::Domain& domain : program.machines().domains) {
    const auto asksForIt = [&domain](const DomainSettings& entry) {
      return entry.earlyUnlock && equalIgnoringCase(entry.name, domain.name);
    };
    domains.push_back(everywhere ||
                      std::any_of(config.domains.begin(), config.domains.end(), asksForIt));
  }
  return domains;
}

void applySetup(const vm::Program& program, vm::Devices& devices, vm::fsm::Engine& engine,
                const SiteConfig& config, bool unlockEarly) {
  devices.configure(config.devices);
  const std::vector<bool> early = unlocksEarly(program, config, unlockEarly);
  for (std::uint32_t index = 0; index < early.size(); ++index)
    engine.domain(index).unlocksEarly = early[index];
}

}  // namespace tactus::host
