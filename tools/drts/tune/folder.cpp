#include "tune/folder.h"

#include "drts/format/number.h"
#include "prices/pricer.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "wcei/model_text.h"

namespace drts::tool {

TuneFolder::TuneFolder(const std::string& path) : path_(path) {
  std::error_code error;
  std::filesystem::create_directories(path_ / "measured", error);
  if (error) {
    throw Error("cannot make the folder " + quote(path) + ": " + error.message());
  }
  check_writable(prices_path());
  check_writable(model_path());
  check_writable(measurement_path(1));
}

std::string TuneFolder::measurement_path(size_t number) const {
  return path_ / "measured" / (std::to_string(number) + ".profile");
}

std::vector<size_t> TuneFolder::measurement_numbers() const {
  std::vector<size_t> numbers;
  for (const auto& entry : std::filesystem::directory_iterator(path_ / "measured")) {
    const auto number = parse_integer(entry.path().stem().string(), 1, INT32_MAX);
    if (number && entry.path() == measurement_path(*number)) {
      numbers.push_back(*number);
    }
  }
  std::ranges::sort(numbers);
  return numbers;
}

std::optional<Prices> TuneFolder::read_prices() const {
  if (std::error_code ignored; !std::filesystem::exists(prices_path(), ignored)) {
    return std::nullopt;
  }
  Prices prices;
  if (Problem problem; !prices.read(prices_path().c_str(), problem)) {
    throw Error(printable(problem.view()));
  }
  return prices;
}

std::vector<Profile> TuneFolder::read_measurements() const {
  std::vector<Profile> profiles;
  for (const size_t number : measurement_numbers()) {
    if (profiles.emplace_back(read_profile(measurement_path(number))).places.empty()) {
      throw Error("the profile " + quote(measurement_path(number)) +
                  " is not one that drts tune made");
    }
  }
  return profiles;
}

void TuneFolder::write(const Tuning& tuning, bool keeps_measurements) const {
  const std::vector<size_t> earlier = measurement_numbers();
  const size_t number = keeps_measurements && !earlier.empty() ? earlier.back() + 1 : 1;
  write_profile(tuning.measurement, measurement_path(number));
  replace_file(prices_path(), prices_text(tuning.prices));
  replace_file(model_path(), model_text(tuning.model));
  for (const size_t old : earlier) {
    if (std::error_code ignored; !keeps_measurements && old != number) {
      std::filesystem::remove(measurement_path(old), ignored);
    }
  }
}

}  // namespace drts::tool
