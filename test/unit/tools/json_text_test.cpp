#include <gtest/gtest.h>

#include "support/json.h"

namespace drts::tool {
namespace {

TEST(JsonText, GivesALineToEachItemOfTheNamedKeysOnly) {
  const Json json =
      Json::parse(R"({"list": [{"x": [1, 2]}, {}], "other": {"list": [3]}, "no": []})");
  EXPECT_EQ(json_text(json, {"list", "no"}), R"({
  "list": [
    {"x": [1, 2]},
    {}
  ],
  "other": {"list": [
    3
  ]},
  "no": []
}
)");
}

TEST(JsonText, WritesARateWithNoExponent) {
  EXPECT_EQ(json_text({{"a", Json::array({1e-6, 2.0, 999.999999})}}, {}),
            "{\n  \"a\": [0.000001, 2, 999.999999]\n}\n");
}

TEST(JsonText, EscapesKeysAndReplacesBytesThatAreNotUtf8) {
  EXPECT_EQ(json_text({{"\"\xff", "\n\xff"}}, {}), "{\n  \"\\\"\ufffd\": \"\\n\ufffd\"\n}\n");
}

}  // namespace
}  // namespace drts::tool
