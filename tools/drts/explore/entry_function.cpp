#include "explore/entry_function.h"

#include <llvm/Demangle/Demangle.h>

#include "explore/variables.h"
#include "support/strings.h"
#include "support/symbols.h"

namespace drts::tool::explore {
namespace {

std::string without_parameters(std::string_view name) {
  return std::string(slice(name, 0, name.find('(')));
}

std::string function_at(const Observation& seen, uint64_t address) {
  const std::vector<Symbol> found = symbolize(seen.executable, {address - seen.bias}).at(0);
  return found.empty() ? "" : without_parameters(shorten(llvm::demangle(found.front().function)));
}

std::string_view first_argument(std::string_view arguments) {
  int depth = 0;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const char c = arguments[i];
    depth += (c == '<' || c == '(' ? 1 : 0) - (c == '>' || c == ')' ? 1 : 0);
    if (depth < 0 || (depth == 0 && c == ',')) {
      return trim(slice(arguments, 0, i));
    }
  }
  return arguments;
}

// The type of the object whose table of virtual functions holds this address.
std::string type_with_table(const Observation& seen, uint64_t address) {
  const std::map<uint64_t, DataSymbol> symbols = data_symbols(seen.executable);
  const auto next = symbols.upper_bound(address - seen.bias);
  if (next == symbols.begin()) {
    return "";
  }
  const auto& [begin, table] = *std::prev(next);
  return address - seen.bias - begin < table.size ? shorten(table.name) : "";
}

}  // namespace

// For std::async, a second such list is within the first argument of the first.
std::string callable_in(std::string_view state_type) {
  constexpr std::string_view kList = "_Invoker<std::tuple<";
  std::string_view callable = state_type;
  for (size_t at = 0; (at = callable.find(kList)) != std::string_view::npos;) {
    callable = first_argument(slice(callable, at + kList.size()));
  }
  const size_t lambda = std::min(callable.find("$_"), callable.find("'lambda"));
  if (callable.starts_with("std::") || callable.find("*)(") < lambda) {
    return "";
  }
  if (lambda == std::string_view::npos) {
    return std::string(callable);
  }
  const std::string place = without_parameters(slice(callable, 0, callable.rfind("::", lambda)));
  return lambda == 0 ? "a lambda" : "a lambda in " + place;
}

std::string entry_function(const Run& run, uint32_t task) {
  const Observation& seen = *run.observation;
  if (task < run.tasks.size() && run.tasks[task].routine != 0) {
    return function_at(seen, run.tasks[task].routine);
  }
  const auto origin = std::ranges::find(seen.origins, task, &wire::Origin::task);
  const std::string type = origin != seen.origins.end() ? type_with_table(seen, origin->type) : "";
  if (!type.starts_with("vtable for std::thread::_State_impl<")) {
    return "";
  }
  if (std::string callable = callable_in(type); !callable.empty()) {
    return callable;
  }
  // The pointer comes after the arguments, of which some may be functions too. What follows it is
  // not the object's.
  size_t pointers = 0;
  for (size_t at = 0; (at = type.find("*)(", at + 1)) != std::string::npos;) {
    ++pointers;
  }
  for (const uint64_t address : origin->functions) {
    std::string name = address != 0 ? function_at(seen, address) : "";
    if (!name.empty() && name.find("std::") == std::string::npos && pointers-- == 1) {
      return name;
    }
  }
  return "";
}

}  // namespace drts::tool::explore
