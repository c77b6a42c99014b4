// The DRTS_OPTIONS for a program: those that this process inherited, and then its flags.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "drts/format/options.h"
#include "support/parameter.h"

namespace drts::tool {

// Adds a setting, which overrides any before it, to the text of DRTS_OPTIONS.
std::string with_option(std::string options, std::string_view name, std::string_view value);

// For runs that must agree: their random numbers come from the seed, unless `options` say
// otherwise.
std::string with_seeded_random(const std::string& options);

// Takes every setting of that name out.
std::string without_option(std::string_view options, std::string_view name);

// Reads the text of DRTS_OPTIONS as the runtime will. Throws Error if it is wrong.
Options parse_options(const std::string& text);

// Throws Error if the model is a pipe or the like, which several runs could not all read.
void check_repeatable_model(const Options& options);

class RuntimeOptions {
 public:
  RuntimeOptions();

  // A flag for each option of the runtime.
  std::vector<Parameter> flags();

  // As the flag of that option would.
  void set(std::string_view name, const std::string& value);

  bool has_flag(const std::string& name) const { return given_.contains(name); }

  const std::string& text() const { return text_; }

  // The options as the runtime will read them. Throws Error if an inherited one is wrong.
  Options parse() const { return parse_options(text_); }

 private:
  std::string text_;
  std::set<std::string> given_;
};

}  // namespace drts::tool
