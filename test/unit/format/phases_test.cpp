#include "drts/format/phases.h"

#include <vector>

#include <gmock/gmock.h>

#include "files.h"

namespace drts {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct Phases {
  std::vector<std::string> markers;  // Each as "PHASE|FUNCTION|FILE|LINE".
  std::string problem;
};

Phases read_file(const char* path) {
  Phases phases;
  Problem problem;
  const bool ok = read_phases(path, problem, [&](const PhaseMarker& marker) {
    Text<4096> text;
    text.format("%s|%s|%s|%u", marker.phase.c_str(), marker.function.c_str(), marker.file.c_str(),
                marker.line);
    phases.markers.emplace_back(text.view());
  });
  EXPECT_EQ(ok, problem.empty());
  phases.problem = problem.c_str();
  return phases;
}

Phases read(const std::string& markers) {
  return read_file(testing::MemoryFile(R"({"version": 1, "markers": [)" + markers + "]}").path());
}

TEST(Phases, StillReadVersion1) {
  const Phases phases = read_file(testing::sample("phases-v1.json").c_str());
  EXPECT_EQ(phases.problem, "");
  EXPECT_THAT(phases.markers,
              ElementsAre("deflate|stbi_zlib_compress||0", "copy||src/camera.cpp|42"));
}

TEST(Phases, MarkerNeedsAPhaseAndExactlyOnePlace) {
  for (const char* marker :
       {R"({"function": "f"})", R"({"phase": "p"})", R"({"phase": "p", "file": "a.c"})",
        R"({"phase": "p", "line": 3})", R"({"phase": "p", "function": "f", "line": 3})",
        R"({"phase": "p", "function": "f", "file": "a.c", "line": 3})"}) {
    EXPECT_THAT(read(marker).problem, HasSubstr("a marker needs")) << marker;
  }
}

TEST(Phases, StillReadVersion2) {
  std::vector<PhaseMarker> markers;
  Problem problem;
  ASSERT_TRUE(read_phases(testing::sample("phases-v2.json").c_str(), problem,
                          [&](const PhaseMarker& marker) { markers.push_back(marker); }));
  ASSERT_EQ(markers.size(), 3U);
  EXPECT_EQ(markers[0].place, Place::kLoops);
  EXPECT_EQ(markers[0].text.view(), "for (i = 0; i < n; ++i) {");
  EXPECT_EQ(markers[1].place, Place::kCallers);
  EXPECT_EQ(markers[2].place, Place::kHere);
}

TEST(Phases, PlaceMustBeKnownAndFitTheMarker) {
  EXPECT_THAT(read(R"({"phase": "p", "function": "f", "place": "there"})").problem,
              HasSubstr(R"('place' must be "here", "loops" or "callers")"));
  for (const char* marker : {R"({"phase": "p", "function": "f", "place": "loops"})",
                             R"({"phase": "p", "function": "f", "text": "x"})"}) {
    EXPECT_THAT(read(marker).problem, HasSubstr("need a \"file\"")) << marker;
  }
}

TEST(Phases, ALinesTextIgnoresLayoutAndEncoding) {
  EXPECT_EQ(line_text("\xef\xbb\xbf\t x  =\t1; // \xe9\r").view(), "x = 1; //");
}

TEST(Phases, LinesCountFromOne) {
  EXPECT_THAT(read(R"({"phase": "p", "file": "a.c", "line": 0})").problem,
              HasSubstr("'line' must be a whole number from 1"));
}

TEST(Phases, StopAtTheFirstMistake) {
  const Phases phases = read(R"({"phase": "p", "function": "f"},
                                {"phase": "q", "funtion": "g"},
                                {"phase": "r", "function": "h"})");
  EXPECT_THAT(phases.markers, ElementsAre("p|f||0"));
  EXPECT_THAT(phases.problem,
              HasSubstr(":2: bad phases file: unknown key 'funtion'; did you mean 'function'?"));
}

}  // namespace
}  // namespace drts
