#include "drts/format/number.h"

#include <gtest/gtest.h>

namespace drts {
namespace {

std::optional<uint64_t> whole(std::string_view text) {
  return parse_decimal(text, 0, Rounding::kRefuse);
}

TEST(Number, ReadsEveryWayToWriteAThousand) {
  for (const char* text :
       {"1000", "+1000", "01000", "1000.", "1000.00", "1e3", "1E+3", ".1e4", "10000e-1"}) {
    EXPECT_EQ(whole(text), 1000U) << text;
  }
}

TEST(Number, RefusesWhatIsNoNumber) {
  for (const char* text : {"", ".", "+", "-1", "e3", "1e", "1e1000", "1e3.0", "1.2.3", "1,000",
                           "1 000", "0x10", "1k", "inf", "nan"}) {
    EXPECT_EQ(whole(text), std::nullopt) << text;
  }
}

TEST(Number, RefusesAFractionForAWholeNumber) {
  for (const char* text : {"1.5", "1e-1", "1.00000000000000000000001", "1e-999"}) {
    EXPECT_EQ(whole(text), std::nullopt) << text;
  }
}

TEST(Number, NeverWrapsAround) {
  EXPECT_EQ(whole("18446744073709551615"), UINT64_MAX);
  EXPECT_EQ(whole("18446744073709551616"), std::nullopt);
  EXPECT_EQ(whole("1e20"), std::nullopt);
  EXPECT_EQ(whole("0e999"), 0U);
  EXPECT_EQ(parse_decimal("18446744073709551615.9", 0, Rounding::kNearest), UINT64_MAX);
}

TEST(Number, RangeIncludesBothEnds) {
  EXPECT_EQ(parse_integer("1", 2, 5), std::nullopt);
  EXPECT_EQ(parse_integer("2", 2, 5), 2);
  EXPECT_EQ(parse_integer("5", 2, 5), 5);
  EXPECT_EQ(parse_integer("6", 2, 5), std::nullopt);
}

TEST(Rate, RoundsToSixPlaces) {
  EXPECT_EQ(parse_rate("2.5"), 2'500'000);
  EXPECT_EQ(parse_rate("0.3333334"), 333'333);
  EXPECT_EQ(parse_rate("0.6666665"), 666'667);
}

TEST(Rate, IsPositiveAndAtMostAThousand) {
  EXPECT_EQ(parse_rate("1e-6"), 1);
  EXPECT_EQ(parse_rate("1000"), Wcei::kMaxRate);
  for (const char* text : {"0", "0.0000004", "1000.000001", "-1"}) {
    EXPECT_EQ(parse_rate(text), std::nullopt) << text;
  }
}

TEST(Rate, IsWrittenAsItIsRead) {
  for (const char* text : {"0.000001", "0.05", "1", "2.5", "10", "999.999999"}) {
    EXPECT_STREQ(format_rate(parse_rate(text).value_or(0)).c_str(), text);
  }
}

TEST(Duration, TakesEachUnit) {
  for (const char* text : {"1500000ns", "1500us", "1500\u00b5s", "1500\u03bcs", "1.5ms", " 1.5 MS ",
                           "0.0015s", "1.5e3us"}) {
    EXPECT_EQ(parse_duration(text), 1'500'000) << text;
  }
  for (const char* text : {"2160min", "36 h", "1.5d"}) {
    EXPECT_EQ(parse_duration(text, kLongestSpanNs), 36 * (3600 * kNsPerSecond)) << text;
  }
}

TEST(Duration, OnlyZeroNeedsNoUnit) {
  EXPECT_EQ(parse_duration("0"), 0);
  EXPECT_EQ(parse_duration("250"), std::nullopt);
}

TEST(Duration, IsAtMostAnHour) {
  EXPECT_EQ(parse_duration("3600s"), 3600 * kNsPerSecond);
  EXPECT_EQ(parse_duration("3600.000000001s"), std::nullopt);
  EXPECT_EQ(parse_duration("1.5h"), std::nullopt);
}

TEST(Duration, ThatSpansARunIsAtMostAYear) {
  EXPECT_EQ(parse_duration("366d", kLongestSpanNs), kLongestSpanNs);
  EXPECT_EQ(parse_duration("366.001d", kLongestSpanNs), std::nullopt);
}

TEST(Duration, RefusesWhatIsNoDuration) {
  for (const char* text : {"", "ms", "-1ms", "1week", "1 m s", "1ss", "1,5ms"}) {
    EXPECT_EQ(parse_duration(text), std::nullopt) << text;
  }
}

TEST(Duration, IsWrittenInMilliseconds) {
  EXPECT_EQ(format_ms(VirtualTime{12'400'999}).view(), "12.400 ms");
  EXPECT_EQ(format_ms(RealTime{5'000}).view(), "0.005 ms");
}

}  // namespace
}  // namespace drts
