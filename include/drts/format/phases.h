// The phases file: the places where the pass marks a change of phase, with no change to the source.
#pragma once

#include "drts/format/json.h"

namespace drts {

inline constexpr int64_t kPhasesVersion = 1;

// The phase begins on entry to `function` or, if that is empty, at `file` and `line`.
struct PhaseMarker {
  Name phase;
  Text<1023> function;
  Text<1023> file;
  uint32_t line = 0;
};

// Calls visit(marker) for each marker in the file, up to the first mistake.
template <typename Visit>
bool read_phases(const char* path, Problem& problem, Visit visit) {
  json::Document document(path, "phases", kPhasesVersion, problem);
  const auto [version, markers] = document.root().fields(json::keys("version", "markers"));
  markers.for_each_element([&](const json::Value& element) {
    const auto [phase, function, file, line] =
        element.fields(json::keys("phase", "function", "file", "line"));
    const PhaseMarker marker{phase.string<Name>(), function.string<Text<1023>>(),
                             file.string<Text<1023>>(),
                             static_cast<uint32_t>(line.integer(1, INT32_MAX, 0))};
    if (!phase || (function ? file || line : !file || !line)) {
      element.fail(
          "a marker needs a \"phase\", and either a \"function\" or a \"file\" and \"line\"");
    }
    if (document.ok()) {
      visit(marker);
    }
  });
  return document.ok();
}

}  // namespace drts
