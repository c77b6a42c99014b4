#include "drts/format/json.h"

#include <vector>

#include <gmock/gmock.h>

#include "files.h"

namespace drts {
namespace {

using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// A small format with a value of each kind.
struct Example {
  int64_t count = 0;
  std::string name;
  std::vector<int64_t> items;
  std::string problem;
};

Example read_file(const char* path) {
  Example example;
  Problem problem;
  json::Document document(path, "example", 2, problem);
  const auto [version, count, name, items] =
      document.root().fields(json::keys("version", "count", "name", "items"));
  example.count = count.integer(0, 5000, -1);
  example.name = name.string<Text<16>>().view();
  items.for_each_element(
      [&](const json::Value& item) { example.items.push_back(item.integer(0, 9, -1)); });
  example.problem = problem.c_str();
  EXPECT_EQ(document.ok(), example.problem.empty());
  return example;
}

Example read(std::string_view bytes) {
  Example example = read_file(testing::MemoryFile(bytes).path());
  EXPECT_EQ(example.problem, "");
  return example;
}

// The message as "LINE: CAUSE".
std::string problem_in(std::string_view bytes) {
  const testing::MemoryFile file(bytes);
  std::string problem = read_file(file.path()).problem;
  for (const std::string& part :
       {file.path() + std::string(":"), std::string(" bad example file:")}) {
    if (const size_t at = problem.find(part); at != std::string::npos) {
      problem.erase(at, part.size());
    }
  }
  return problem;
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Json, ReadsValuesInAnyOrder) {
  const Example example = read(R"({"items": [1, 2], "name": "x", "count": 1e3, "version": 1})");
  EXPECT_EQ(example.count, 1000);
  EXPECT_EQ(example.name, "x");
  EXPECT_THAT(example.items, ElementsAre(1, 2));
}

TEST(Json, GivesTheFallbackForAnAbsentValue) {
  EXPECT_EQ(read(R"({"version": 2})").count, -1);
}

TEST(Json, SkipsAByteOrderMark) {
  EXPECT_EQ(read("\xef\xbb\xbf{\"version\": 1, \"count\": 7}").count, 7);
}

TEST(Json, ReadsUtf16InEitherByteOrder) {
  for (const bool big_endian : {false, true}) {
    const auto bytes =
        utf16(u"\ufeff{\"version\": 1, \"name\": \"\u00e9\u20ac\U0001f681\"}", big_endian);
    EXPECT_EQ(read(bytes).name, "\u00e9\u20ac\U0001f681");
  }
}

TEST(Json, CountsLinesWithAnyLineEnd) {
  for (const std::string end : {"\n", "\r\n", "\r"}) {
    const auto file = [&](const char* count) {
      return std::string("{ // a comment")
          .append(end)
          .append("\"version\": 1,")
          .append(end)
          .append("\"count\": ")
          .append(count)
          .append(end)
          .append("}");
    };
    EXPECT_EQ(read(file("7")).count, 7);
    EXPECT_THAT(problem_in(file("-7")), StartsWith("3: 'count' must be"));
  }
}

TEST(Json, SkipsCommentsButNotWithinStrings) {
  const Example example = read(R"(# "one
    {"version": 1, // two }
     "count": /* 3, */ 4/**/, "name": "#\"//a/*b*/"} // five)");
  EXPECT_EQ(example.count, 4);
  EXPECT_EQ(example.name, "#\"//a/*b*/");
}

TEST(Json, CountsTheLinesOfAComment) {
  EXPECT_THAT(problem_in("/*\n\n*/ {\"version\": 1, \"x\": 1}"), StartsWith("3: unknown key"));
}

TEST(Json, IgnoresTheLetterCaseOfKeys) {
  EXPECT_EQ(read(R"({"VERSION": 1, "Count": 7})").count, 7);
}

TEST(Json, AllowsATrailingComma) {
  EXPECT_THAT(read(R"({"version": 1, "items": [1, 2,],})").items, ElementsAre(1, 2));
}

TEST(Json, DecodesEscapes) {
  EXPECT_EQ(read(R"({"version": 1, "name": "\t\\\/\u00E9\ud83d\ude81"})").name,
            "\t\\/\u00e9\U0001f681");
}

TEST(Json, ReadsNumbersThatStrictJsonLacks) {
  EXPECT_THAT(read(R"({"version": 1, "items": [+1, 002, 3., .4e1, 5#five
    ]})")
                  .items,
              ElementsAre(1, 2, 3, 4, 5));
}

TEST(Json, KeepsAControlCharacterInAString) {
  EXPECT_EQ(read("{\"version\": 1, \"name\": \"a\tb\1\"}").name, "a\tb\1");
}

TEST(Json, DropsAHighSurrogateThatHasNoPartner) {
  EXPECT_EQ(read(R"({"version": 1, "name": "\ud83da\\ud83d\uD83D"})").name, R"(a\ud83d)");
  std::u16string text = u"\ufeff{\"version\": 1, \"name\": \"a?\"}";
  text[text.find('?')] = 0xd83d;
  EXPECT_EQ(read(utf16(text, false)).name, "a");
}

TEST(Json, EndsACommentThatHasStarsBeforeItsSlash) {
  EXPECT_EQ(read(R"({"version": 1, /***/ "count": /** 3 **/ 4})").count, 4);
}

TEST(Json, FindsAMissingComma) {
  EXPECT_EQ(problem_in("{\"version\": 1\n\"count\": 7}"), "2: expected ',' or '}'");
  EXPECT_EQ(problem_in("{\"version\": 1,\n\"items\": [1 2]}"), "2: expected ',' or ']'");
}

TEST(Json, FindsOtherFaultsOfPunctuation) {
  EXPECT_EQ(problem_in(R"({"version" 1})"), "1: expected ':' after the key");
  EXPECT_EQ(problem_in(R"({version: 1})"), "1: expected a key in double quotes");
  EXPECT_EQ(problem_in(R"({"version": 1,, "count": 1})"), "1: expected a key in double quotes");
  EXPECT_EQ(problem_in(R"({"version": })"), "1: expected a value");
  EXPECT_EQ(problem_in(R"({"version": 1, "items": [,]})"), "1: expected a value");
  EXPECT_EQ(problem_in(R"({"version": 1, "items": [1})"), "1: this is not valid JSON");
  EXPECT_EQ(problem_in("{\"version\": 1}\n}"), "2: this bracket closes nothing");
  EXPECT_EQ(problem_in("{\"version\": 1}\n{}"),
            "2: unexpected text after the end of the JSON value");
  EXPECT_EQ(problem_in("{\"version\": 1,\n\"name\": \"x\n}"), "2: a string has no closing quote");
  EXPECT_EQ(problem_in(R"({"version: 1, "count": 2})"), "1: a string has no closing quote");
  EXPECT_EQ(problem_in("{\"version\": 1}\n/* x"), "2: a comment has no end");
}

TEST(Json, NamesAMisspeltKeyItsLineAndTheRightKey) {
  EXPECT_EQ(problem_in("{\n\"version\": 1,\n\"cuont\": 7\n}"),
            "3: unknown key 'cuont'; did you mean 'count'?");
}

TEST(Json, RefusesAKeyThatIsGivenTwice) {
  EXPECT_EQ(problem_in("{\"version\": 1, \"count\": 1,\n\"COUNT\": 2}"),
            "2: 'COUNT' is given twice");
}

TEST(Json, NamesAValueOfTheWrongKind) {
  EXPECT_EQ(problem_in(R"({"version": 1, "count": 5001})"),
            "1: 'count' must be a whole number from 0 to 5000, not '5001'");
  EXPECT_EQ(problem_in(R"({"version": 1, "name": 3})"),
            "1: 'name' must be a string in double quotes, not '3'");
  EXPECT_EQ(problem_in(R"({"version": 1, "items": {}})"),
            "1: 'items' must be a list in [ ], not '{}'");
  EXPECT_EQ(problem_in("[1]"), "1: expected an object in { }, not '[1]'");
}

TEST(Json, RefusesAStringThatIsEmptyOrTooLong) {
  EXPECT_EQ(read(R"({"version": 1, "name": "0123456789abcdef"})").name.size(), 16U);
  EXPECT_THAT(problem_in(R"({"version": 1, "name": "0123456789abcdefg"})"),
              HasSubstr("1 to 16 bytes"));
  EXPECT_THAT(problem_in(R"({"version": 1, "name": ""})"), HasSubstr("1 to 16 bytes"));
}

TEST(Json, KeepsTheFirstMistake) {
  EXPECT_THAT(problem_in("{\"version\": 1, \"count\": -1,\n\"name\": 3}"), EndsWith("not '-1'"));
}

TEST(Json, NeedsAVersion) {
  EXPECT_EQ(problem_in("{}"), "1: it has no version; add \"version\": 2");
  EXPECT_THAT(problem_in(R"({"version": 0})"), HasSubstr("'version' must be"));
}

TEST(Json, NamesANewerVersionRatherThanItsNewKeys) {
  EXPECT_EQ(
      problem_in("{\"novelty\": 1,\n\"version\": 3}"),
      "2: it has version 3, and this drts reads up to version 2; or is it another kind of file?");
}

TEST(Json, RefusesAnEmptyFile) {
  for (const char* text : {"", " \n", "\xef\xbb\xbf", "\xff\xfe", "// nothing"}) {
    EXPECT_EQ(problem_in(text), "1: the file is empty") << text;
  }
}

TEST(Json, RefusesAFileThatIsCutAnywhere) {
  const std::string_view whole = R"({"version": 1, /* c */ "name": "a\u00e9\n", "items": [1, 2]})";
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_THAT(problem_in(whole.substr(0, size)), StartsWith("1: ")) << size;
  }
  EXPECT_EQ(problem_in("{\n\"version\": 1\n\n"), "2: the file ends before its last '}'");
}

TEST(Json, RefusesABinaryFile) {
  EXPECT_THAT(problem_in({"\177ELF\2\1\1\0", 8}), StartsWith("1: this is not a text file"));
}

TEST(Json, NamesABinaryFileOfDrtsWhateverItsSize) {
  std::string bytes(trace::kMagic.data(), trace::kMagic.size());
  EXPECT_THAT(problem_in(bytes), EndsWith("': it is a trace"));
  bytes.resize(2 * TextFile::kMaxBytes);
  EXPECT_THAT(problem_in(bytes), EndsWith("': it is a trace"));
}

TEST(Json, SaysHowToSaveUtf16WithNoByteOrderMark) {
  EXPECT_THAT(problem_in(utf16(u"{}", false)), EndsWith("UTF-16 or UTF-32, save it as UTF-8"));
}

TEST(Json, NamesWhatAWordProcessorPutsIn) {
  EXPECT_THAT(problem_in("{\n\u201cversion\u201d: 1}"), StartsWith("2: only ASCII may stand"));
  EXPECT_THAT(problem_in("{\"version\":\u00a01}"), EndsWith("or a no-break space?"));
}

TEST(Json, RefusesAZeroByteInAString) {
  EXPECT_THAT(problem_in(R"({"version": 1, "name": "a\u0000b"})"), HasSubstr("no zero byte"));
}

TEST(Json, RefusesAQuoteThatWouldHideNesting) {
  EXPECT_THAT(problem_in("a\" " + std::string(100, '[') + std::string(100, ']')),
              StartsWith("1: a string has no opening quote"));
}

TEST(Json, LimitsNesting) {
  const auto nested = [](size_t lists) {
    return R"({"version": 1, "items": )" + std::string(lists, '[') + std::string(lists, ']') + "}";
  };
  EXPECT_THAT(problem_in(nested(json::kMaxDepth - 1)), HasSubstr("expected a whole number"));
  EXPECT_EQ(problem_in(nested(json::kMaxDepth)), "1: values are nested more than 16 deep");
  EXPECT_EQ(problem_in(nested(100'000)), "1: values are nested more than 16 deep");
}

TEST(Json, DoesNotCountBracketsInStringsAsNesting) {
  EXPECT_EQ(read(R"({"version": 1, "name": "\"]]}}"})").name, "\"]]}}");
  const std::string too_deep(json::kMaxDepth, '[');
  EXPECT_EQ(read(R"({"version": 1, "name": ")" + too_deep + "\"}").name, too_deep);
}

TEST(Json, LimitsTheSizeOfAFile) {
  std::string text = R"({"version": 1, "count": 7})";
  text.resize(TextFile::kMaxBytes, ' ');
  EXPECT_EQ(read(text).count, 7);
  EXPECT_THAT(problem_in(text + ' '), EndsWith("larger than the limit of 1 MiB"));
  EXPECT_THAT(read_file("/dev/zero").problem, EndsWith("larger than the limit of 1 MiB"));
}

TEST(Json, LimitsTheNumberOfValues) {
  std::string text = R"({"version": 1, "items": [)";
  for (int i = 0; i < 200'000; ++i) {
    text += "1,";
  }
  EXPECT_EQ(problem_in(text + "]}"), "1: the file holds too many values");
}

TEST(Json, NamesAFileThatCannotBeRead) {
  EXPECT_EQ(read_file("/no/such.json").problem,
            "cannot read the example file '/no/such.json': No such file or directory");
  EXPECT_EQ(read_file("/").problem, "cannot read the example file '/': Is a directory");
}

}  // namespace
}  // namespace drts
