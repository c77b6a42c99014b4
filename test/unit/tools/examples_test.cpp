#include <gtest/gtest.h>

#include "command_line.h"
#include "support/words.h"

namespace drts::tool {
namespace {

TEST(Examples, EverySubcommandHasOneThatItAccepts) {
  const auto commands = Registration::make_all();
  ASSERT_FALSE(commands.empty());
  for (const auto& command : commands) {
    const std::string example = command->usage().example;
    SCOPED_TRACE(command->usage().name + ": " + example);
    ASSERT_TRUE(example.starts_with("drts "));
    std::vector<std::string> words =
        split_words(example.substr(0, example.find(" | "))).value_or(std::vector<std::string>{""});
    words.erase(words.begin());
    EXPECT_EQ(parse_command_line(commands, words), command.get());
  }
}

}  // namespace
}  // namespace drts::tool
