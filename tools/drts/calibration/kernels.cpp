#include "calibration/kernels.h"

#include "calibration/counting.h"
#include "calibration/weights_text.h"
#include "launch/rebuild.h"
#include "profile/profiler.h"
#include "support/diagnostics.h"
#include "support/files.h"

namespace drts::tool {

std::vector<Load> measure_kernels(const std::string& flags) {
  const TemporaryFolder folder;
  const std::string program = folder.file("kernels");
  const std::string script = R"("$1/bin/drts-clang++" -O2 -o "$2" "$1"/lib/drts/kernels/*.cpp )";
  const Recipe recipe{
      .build = {"/bin/sh", "-c", script + flags, "sh", installation_prefix(), program},
      .options = "clock=virtual"};
  const Weights defaults;
  rebuild_with(recipe.build, kWeightsVariable, weights_text(defaults));

  ProfileRequest request;
  request.program = {program};
  request.options = recipe.options;
  request.input = recipe.input;
  request.find_frames = false;
  Profile profile = record_profile(request);
  profile.path = "the kernels";
  if (profile.exit_code != 0) {
    throw Error("the kernels ended with status " + std::to_string(profile.exit_code) +
                ", so their times are of no use");
  }

  std::vector<Load> loads = count_classes({&profile, 1}, recipe);
  // What runs outside the phases only prepares them.
  std::erase_if(loads, [](const Load& load) { return load.name.find('/') == std::string::npos; });
  for (Load& load : loads) {
    load.name.erase(0, load.name.find('/') + 1);
  }
  return loads;
}

}  // namespace drts::tool
