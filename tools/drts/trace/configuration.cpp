#include "trace/configuration.h"

#include "drts/format/number.h"
#include "support/strings.h"

namespace drts::tool {

void Configuration::add(const Record& record) {
  if (const auto* setup = std::get_if<trace::Setup>(&record.body)) {
    settings_["seed"].insert(std::to_string(setup->seed));
    if (setup->cpus != 0 && setup->cpu_count() != 0) {
      settings_["option cpus"].insert(std::to_string(setup->cpu_count()));
    }
    settings_["model, quantum"].insert(std::to_string(setup->quantum_ns) + " ns");
    settings_["model, tolerance"].insert(std::to_string(setup->tolerance_ns) + " ns");
  } else if (const auto* function = std::get_if<trace::Function>(&record.body)) {
    const FunctionScope scope(record.text);
    const std::string name = "model" + (scope.task != "*" ? ", task " + scope.task : "") +
                             (scope.phase != "*" ? ", phase " + scope.phase : "");
    settings_[name].insert(
        format("a=%s b=%" PRId64, format_rate(function->rate).c_str(), function->b));
  } else if (const auto* counter = std::get_if<trace::Counter>(&record.body)) {
    settings_["counter"].insert(name_of(abi::kCounterNames, counter->counter));
    settings_["counter version"].insert(std::to_string(counter->counter_version));
    settings_["poll mode"].insert(name_of(abi::kPreemptNames, counter->preempt));
    settings_["poll bound G"].insert(std::to_string(counter->poll_bound));
    add_weights(record.text);
  }
}

// Takes Weights::describe() apart, so that a difference names the weight.
void Configuration::add_weights(std::string_view weights) {
  while (!weights.empty()) {
    const std::string_view pair = slice(weights, 0, weights.find(' '));
    const std::string_view key = slice(pair, 0, pair.find('='));
    settings_[key == "prices" ? "prices" : "weights, " + printable(key)].insert(
        printable(slice(pair, key.size() + 1)));
    weights = slice(weights, pair.size() + 1);
  }
}

std::vector<std::string> Configuration::differences(const Configuration& b) const {
  const auto value_in = [](const Configuration& side, const std::string& name) -> std::string {
    const auto found = side.settings_.find(name);
    return found != side.settings_.end()
               ? join({found->second.begin(), found->second.end()}, " and ")
               : "none";
  };
  auto all = settings_;
  all.insert(b.settings_.begin(), b.settings_.end());
  std::vector<std::string> lines;
  for (const auto& [name, values] : all) {
    const std::string in_a = value_in(*this, name);
    const std::string in_b = value_in(b, name);
    if (in_a != in_b) {
      lines.push_back(format("%s: %s in A, %s in B", name.c_str(), in_a.c_str(), in_b.c_str()));
    }
  }
  return lines;
}

}  // namespace drts::tool
