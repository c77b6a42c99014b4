#include "drts/format/prices.h"

#include <gmock/gmock.h>

#include "files.h"

namespace drts {
namespace {

using ::testing::HasSubstr;

std::string mistake_in(const std::string& members) {
  Problem problem;
  const testing::MemoryFile file(R"({"version": 1, )" + members + "}");
  const bool ok = Prices().read(file.path(), problem);
  EXPECT_EQ(ok, problem.empty());
  return problem.c_str();
}

// Models name prices by their id, so that must never change.
TEST(Prices, StillReadVersion1) {
  Prices prices;
  Problem problem;
  ASSERT_TRUE(prices.read(testing::sample("prices-v1.json").c_str(), problem)) << problem.c_str();
  EXPECT_EQ(prices.default_factor, 40);
  EXPECT_THAT(prices.aside.at("compress2"), ::testing::ElementsAre(0, 990, 10));
  EXPECT_EQ(prices.places.at({"camera.c", "shoot", "call compress2"}).price.each, 474'883'119);
  EXPECT_EQ(prices.id().view(), "05ae0b76a1a08865");
}

TEST(Prices, NameACallThroughAPointerByItsCaller) {
  EXPECT_EQ(aside_name({"a.c", "f", "call read #2"}), "read");
  for (const char* caller :
       {"shoot", "(anonymous namespace)::Camera::shoot(int) const",
        "Camera<int>::shoot(std::string)", "shoot<std::string>", "Camera::shoot 3fa2c1d0"}) {
    EXPECT_EQ(aside_name({"a.c", caller, "call (pointer) #2"}), "via:shoot") << caller;
  }
}

TEST(Prices, NameEachMistake) {
  const std::string place = R"({"file": "a.c", "function": "f")";
  EXPECT_THAT(mistake_in(R"("places": [{"function": "f"}])"),
              HasSubstr("a place needs a \"file\""));
  EXPECT_THAT(mistake_in(R"("places": [)" + place + "}, " + place + "}]"),
              HasSubstr("given twice"));
  EXPECT_THAT(mistake_in(R"("places": [)" + place + R"(, "each": 5000}])"),
              HasSubstr("from 0 to 4096"));
  EXPECT_THAT(mistake_in(R"("default": 0)"), HasSubstr("from 1 to"));
  EXPECT_THAT(mistake_in(R"("aside": {"f": []})"), HasSubstr("such as [1000]"));
  EXPECT_THAT(mistake_in(R"("aside": {"f": [600, 600]})"), HasSubstr("add up to at most 1000"));
}

}  // namespace
}  // namespace drts
