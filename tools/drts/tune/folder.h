// The folder that `drts tune` writes: prices.json, model.json, and in measured/ what they were
// fitted to.
#pragma once

#include <filesystem>

#include "tune/tuner.h"

namespace drts::tool {

class TuneFolder {
 public:
  // Makes the folder. Throws Error if its files could not be written.
  explicit TuneFolder(const std::string& path);

  std::string prices_path() const { return path_ / "prices.json"; }
  std::string model_path() const { return path_ / "model.json"; }

  // Both throw Error for a bad file.
  std::optional<Prices> read_prices() const;
  std::vector<Profile> read_measurements() const;

  // The new measurement joins the others, or takes their place.
  void write(const Tuning& tuning, bool keeps_measurements) const;

 private:
  std::string measurement_path(size_t number) const;
  std::vector<size_t> measurement_numbers() const;

  std::filesystem::path path_;
};

}  // namespace drts::tool
