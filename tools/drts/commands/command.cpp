#include "commands/command.h"

#include <algorithm>
#include <map>
#include <utility>

namespace drts::tool {
namespace {

constinit const Registration* last_registration = nullptr;

}  // namespace

Registration::Registration(Factory factory, Topic topic) noexcept
    : factory_(factory), topic_(topic), next_(std::exchange(last_registration, this)) {}

std::vector<std::unique_ptr<Command>> Registration::make_all() {
  std::map<std::pair<Topic, std::string>, std::unique_ptr<Command>> sorted;
  for (const Registration* each = last_registration; each != nullptr; each = each->next_) {
    std::unique_ptr<Command> command = each->factory_();
    std::string name = command->usage().name;
    sorted.emplace(std::pair{each->topic_, std::move(name)}, std::move(command));
  }
  std::vector<std::unique_ptr<Command>> commands(sorted.size());
  std::ranges::transform(sorted, commands.begin(),
                         [](auto& entry) { return std::move(entry.second); });
  return commands;
}

}  // namespace drts::tool
