// The codec of a trace's records, and the recap.
#include <gtest/gtest.h>

#include <memory>
#include <random>
#include <string>
#include <vector>

#include "drts/format/recap.h"
#include "drts/format/record_codec.h"

namespace drts::trace {
namespace {

struct Owned {
  Owned(const RawRecord& record)  // NOLINT(google-explicit-constructor)
      : kind(record.kind), body(record.body), text(record.text) {}
  RawRecord raw() const { return {kind, body, text}; }
  bool operator==(const Owned&) const = default;

  Kind kind;
  std::string body;
  std::string text;
};

// Returns the bytes that they take, once it has seen that they come back.
size_t round_trip(const std::vector<Owned>& records) {
  const auto codec = std::make_unique<RecordCodec>();
  std::string coded;
  std::string literals;
  coded.resize(records.size() * RecordCodec::kMostBits * BitEncoder::kMostBytesPerBit);
  literals.resize(records.size() * RecordCodec::kMaxText);
  BitEncoder encoder(coded.data(), literals.data());
  for (const Owned& record : records) {
    codec->code(encoder, record.raw());
  }
  encoder.finish();
  coded.resize(encoder.coded_size());
  literals.resize(encoder.literal_size());

  codec->reset();
  BitDecoder decoder(coded, literals);
  size_t right = 0;
  while (right < records.size() &&
         Owned(codec->code(decoder).value_or(RawRecord{})) == records[right]) {
    ++right;
  }
  EXPECT_EQ(right, records.size());
  return coded.size() + literals.size();
}

TEST(RecordCodec, GivesAnyRecordsBack) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    std::mt19937_64 random(seed);
    std::vector<Owned> records;
    std::array<uint64_t, RecordCodec::kMaxWords> words{};
    std::string text;
    for (int i = 0; i < 1000; ++i) {
      // From a change in one bit to one in all, so that each prediction is right at times.
      for (uint64_t& word : words) {
        word += random() % 3 == 0 ? random() >> random() % 64 : seed;
      }
      words[0] = random() % (seed * seed);
      if (random() % 4 == 0) {
        text.assign(random() % (RecordCodec::kMaxText + 1) >> random() % 12,
                    static_cast<char>(random() % 2));
      }
      const size_t size = random() % 8 == 0 ? random() % (words.size() + 1) : 4;
      records.emplace_back(RawRecord{static_cast<Kind>(1 + random() % seed * 1500),
                                     {reinterpret_cast<const char*>(words.data()), 8 * size},
                                     text});
    }
    round_trip(records);
  }
}

TEST(RecordCodec, TakesLessThanAByteForAPeriodicJob) {
  constexpr int64_t kJobs = 2000;
  std::vector<Owned> records;
  for (int64_t i = 0; i < kJobs; ++i) {
    const int64_t release = i * 1'000'000;
    records.emplace_back(
        RawRecord::of(Job{1, 0, 3217 * i, release, release + 8217, release + 1'000'000}));
    records.emplace_back(
        RawRecord::of(Phase{1, 0, 3217 * i, release + 8217, 0x1234'5678'9abc}, "filter"));
  }
  EXPECT_LT(round_trip(records), kJobs);
}

std::vector<Owned> recap_of(const std::vector<Owned>& records) {
  const auto recap = std::make_unique<Recap>();
  for (const Owned& record : records) {
    recap->take(record.raw());
  }
  std::vector<Owned> given;
  recap->give([&](const RawRecord& record) { given.emplace_back(record); });
  return given;
}

TEST(Recap, HasWhatStillHoldsAndRestoresItself) {
  const Owned setup = RawRecord::of(trace::Setup{7, 1000, 1000, 1});
  const Owned site = RawRecord::of(Site{99, 12}, "a.c");
  const auto task = [](uint32_t id, const char* name) {
    return Owned(RawRecord::of(Task{id, 0, 0, 0}, name));
  };
  const auto change = [](uint32_t from, uint32_t to, int64_t time, Reason reason) {
    return Owned(
        RawRecord::of(Switch{from, to, 10 * time, 0, time, time + 1, -1, time + 2, reason}));
  };
  const std::vector<Owned> recap =
      recap_of({setup, task(0, "main"), task(1, "gone"), site, task(2, "#2"), task(2, "pilot"),
                change(0, 1, 100, Reason::kBlock), site, change(1, 2, 200, Reason::kExit),
                RawRecord::of(Phase{2, 0, 5, 250, 0}, "land"), task(3, "new"),
                change(2, 3, 300, Reason::kBudget)});

  const std::vector<Owned> expected{setup,
                                    site,
                                    task(0, "main"),
                                    RawRecord::of(Standing{0, 0, 1000}),
                                    task(2, "pilot"),
                                    RawRecord::of(Standing{2, 1, 3000}, "land"),
                                    task(3, "new"),
                                    RawRecord::of(Standing{3, 1, 0}),
                                    RawRecord::of(Resume{3, 0, 301, -1, 302})};
  EXPECT_EQ(recap, expected);
  EXPECT_EQ(recap_of(recap), expected);
}

}  // namespace
}  // namespace drts::trace
