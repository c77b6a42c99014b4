// The phases file: the places where the pass marks a change of phase, with no change to the source.
#pragma once

#include "drts/format/json.h"

namespace drts {

// Version 2 added "place" and "text".
inline constexpr int64_t kPhasesVersion = 2;

enum class Place : uint8_t {
  kHere,     // The phase begins on entry to the function, or at the line.
  kLoops,    // The line runs in the phase, which begins before the loops around it.
  kCallers,  // The line or function runs in a phase of its own for each place that calls it.
};
inline constexpr std::array<std::string_view, 3> kPlaceNames{"here", "loops", "callers"};

using LineText = Text<100>;

// A source line reduced to printable ASCII and single spaces, so that it compares equal whatever
// its indentation, line end and encoding.
inline LineText line_text(std::string_view line) {
  LineText text;
  bool after_space = false;
  for (const char c : line) {
    if (c > ' ' && c <= '~') {
      text.append(after_space && !text.empty() ? " " : "").append(c);
      after_space = false;
    } else {
      after_space = after_space || is_space(c);
    }
  }
  return LineText(trim(text.view()));
}

// A marker applies to `function` or, if that is empty, to `file` and `line`.
struct PhaseMarker {
  Name phase;
  Text<1023> function;
  Text<1023> file;
  uint32_t line = 0;
  Place place = Place::kHere;
  LineText text;  // The expected text of the line, or empty.
};

namespace detail {

inline Place read_place(const json::Value& value) {
  const size_t index = value ? find_keyword(value.string<Name>().view(), kPlaceNames) : 0;
  if (index == kPlaceNames.size()) {
    value.expected(R"("here", "loops" or "callers")");
    return Place::kHere;
  }
  return static_cast<Place>(index);
}

}  // namespace detail

// Calls visit(marker) for each marker in the file, up to the first mistake.
template <typename Visit>
bool read_phases(const char* path, Problem& problem, Visit visit) {
  json::Document document(path, "phases", kPhasesVersion, problem);
  const auto [version, markers] = document.root().fields(json::keys("version", "markers"));
  markers.for_each_element([&](const json::Value& element) {
    const auto [phase, function, file, line, place, text] =
        element.fields(json::keys("phase", "function", "file", "line", "place", "text"));
    const PhaseMarker marker{
        phase.string<Name>(),      function.string<Text<1023>>(),
        file.string<Text<1023>>(), static_cast<uint32_t>(line.integer(1, INT32_MAX, 0)),
        detail::read_place(place), line_text(text.string<Text<1023>>().view())};
    if (!phase || (function ? file || line : !file || !line)) {
      element.fail(
          "a marker needs a \"phase\", and either a \"function\" or a \"file\" and \"line\"");
    }
    if (function && (text || marker.place == Place::kLoops)) {
      element.fail(R"("text" and "place": "loops" need a "file" and "line", not a "function")");
    }
    if (document.ok()) {
      visit(marker);
    }
  });
  return document.ok();
}

}  // namespace drts
