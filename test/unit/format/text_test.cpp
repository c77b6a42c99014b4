#include "drts/format/text.h"

#include <string>

#include <gtest/gtest.h>

namespace drts {
namespace {

std::string suggestion_for(std::string_view word) {
  constexpr std::array<std::string_view, 3> kKeywords{"a", "quantum", "tolerance"};
  Problem problem;
  suggest_keyword(problem, word, kKeywords);
  return problem.c_str();
}

TEST(Text, CutsOffWhatDoesNotFit) {
  EXPECT_STREQ(Text<4>("ab").append("cdef").c_str(), "abcd");
  EXPECT_EQ(Text<4>("ab").format("%d", 12345).view(), "ab12");
  EXPECT_EQ(Text<2>("ab").format("%d", 1).append('c').view(), "ab");
}

TEST(Text, SliceStaysWithinItsText) {
  EXPECT_EQ(slice("abc", 1, 99), "bc");
  EXPECT_EQ(slice("abc", 99), "");
  EXPECT_EQ(slice("abc", 2, 1), "");
}

TEST(Text, BaseNameDropsFolders) {
  EXPECT_EQ(base_name("/src/link.c"), "link.c");
  EXPECT_EQ(base_name("link.c"), "link.c");
}

// Site ids, and so stored schedule hashes, depend on these values.
TEST(Text, HashIsFnv1a) {
  EXPECT_EQ(hash_text(""), 0xcbf29ce484222325U);
  EXPECT_EQ(hash_text("foobar"), 0x85944171f73967e8U);
}

TEST(Keyword, IgnoresLetterCaseAndTheKindOfDash) {
  EXPECT_TRUE(is_keyword("Float-Divide", "float_divide"));
  EXPECT_FALSE(is_keyword("floatdivide", "float_divide"));
}

TEST(Keyword, SuggestsOneThatIsNear) {
  EXPECT_EQ(suggestion_for("tolerence"), "; did you mean 'tolerance'?");
  EXPECT_EQ(suggestion_for("qauntum"), "; did you mean 'quantum'?");
}

TEST(Keyword, ListsTheChoicesIfNoneIsNear) {
  EXPECT_EQ(suggestion_for("x"), "; expected one of: a, quantum, tolerance");
  EXPECT_EQ(suggestion_for(std::string(1000, 'z')), "; expected one of: a, quantum, tolerance");
}

}  // namespace
}  // namespace drts
