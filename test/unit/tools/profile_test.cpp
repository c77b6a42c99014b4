#include "profile/profile.h"

#include <gtest/gtest.h>

#include <cstring>
#include <fstream>
#include <iterator>

#include "support/diagnostics.h"
#include "support/files.h"

namespace drts::tool {
namespace {

Profile sample() {
  Profile p;
  p.epoch = 1'790'000'000;
  p.command = {"./app", "two words"};
  p.runs = 3;
  p.schedule_hash = UINT64_MAX;
  p.seed = 7;
  p.counters = {{1, 1000, abi::Counter::kPortable, abi::Preempt::kAccess, "load=1 divide=20"}};
  p.model = {{"", "", {2'500'000, {12'500}}}};
  p.tasks = {{0, "main", 0, 0, 0}, {1, "control", 80, 2'000'000, 1'000'000}};
  p.phases.emplace_back("filter");
  p.sites.push_back({"control.c", 41});
  p.functions.emplace_back("update");
  p.frames.push_back({0, 1, 1});
  p.intervals = {{0, 0, 0, 0, 100, 0, profile::kBeginsSlice},
                 {1, 1, 1, 1, 20'000, 5'000, profile::kBeginsSlice | profile::kAfterIdle},
                 {1, 1, 1, 1, int64_t{1} << 40, 25'000, profile::kUncounted}};
  p.times = {1, 2, 3, 900, 700, 800, 0, int64_t{1} << 35, 128};
  p.latencies = {0, 0, 0, 4'000, 3'000, 90'000};
  return p;
}

class ProfileFile : public testing::Test {
 protected:
  std::string bytes_of(const Profile& profile) const {
    write_profile(profile, path_);
    std::ifstream file(path_);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  // What the refusal says after the file's name.
  std::string refusal(const std::string& bytes) const {
    std::ofstream(path_) << bytes;
    try {
      read_profile(path_);
    } catch (const Error& error) {
      const std::string opening = "cannot read the profile '" + path_ + "': ";
      EXPECT_TRUE(std::string_view(error.what()).starts_with(opening));
      return error.what() + opening.size();
    }
    return "accepted";
  }

  TemporaryFolder folder_;
  std::string path_ = folder_.file("a.profile");
};

TEST_F(ProfileFile, ReadsBackWhatWasWritten) {
  const std::string bytes = bytes_of(sample());
  EXPECT_TRUE(is_profile(path_));
  const Profile read = read_profile(path_);
  EXPECT_EQ(read.times, sample().times);
  EXPECT_EQ(read.epoch, sample().epoch);
  EXPECT_EQ(read.slices(), 2U);
  EXPECT_EQ(median_of_runs(read.latencies_of(1)), 4'000);
  EXPECT_EQ(read.intervals[2].start_ns, 25'000);
  EXPECT_EQ(read.tasks[1].name, "control");
  EXPECT_EQ(read.poll_bound(), 1000);
  EXPECT_EQ(bytes_of(read), bytes);
}

TEST_F(ProfileFile, RefusesEveryCutAndEveryChangedByte) {
  const std::string bytes = bytes_of(sample());
  EXPECT_EQ(refusal(""), "the file is empty");
  for (size_t i = 1; i < bytes.size(); ++i) {
    EXPECT_TRUE(refusal(bytes.substr(0, i)).starts_with("it is cut short")) << i;
    std::string changed = bytes;
    changed[i] ^= 0x10;
    EXPECT_NE(refusal(changed), "accepted") << i;
  }
  EXPECT_TRUE(refusal(bytes + "x").starts_with("it is corrupt"));
}

TEST_F(ProfileFile, RefusesForeignNewerAndOversizedFiles) {
  EXPECT_TRUE(refusal("{\"version\": 1}").starts_with("it is not a drts profile"));
  EXPECT_FALSE(is_profile(path_));
  const auto header = [](uint32_t version, uint64_t size) {
    const profile::FileHeader fields{profile::kMagic, version, 0, size};
    return std::string(reinterpret_cast<const char*>(&fields), sizeof fields);
  };
  EXPECT_EQ(refusal(header(4, 0)), "it has version 4, and this drts reads up to version 3");
  EXPECT_EQ(refusal(header(1, profile::kMaxBytes + 1)), "it is larger than the limit of 1024 MiB");
}

TEST_F(ProfileFile, RefusesValuesOutOfRange) {
  for (const auto damage :
       {+[](Profile& p) { p.intervals[0].task = 2; }, +[](Profile& p) { p.intervals[0].phase = 2; },
        +[](Profile& p) { p.intervals[0].site = 2; }, +[](Profile& p) { p.intervals[0].frame = 2; },
        +[](Profile& p) { p.intervals[0].ticks = profile::kMaxTotal; },
        +[](Profile& p) { p.intervals[2].start_ns = 0; },
        +[](Profile& p) { p.frames[1].caller = 1; }, +[](Profile& p) { p.times[0] = -1; }}) {
    Profile profile = sample();
    damage(profile);
    EXPECT_TRUE(refusal(bytes_of(profile)).starts_with("it is corrupt at byte"));
  }
  Profile profile = sample();
  profile.intervals.clear();
  EXPECT_EQ(refusal(bytes_of(profile)), "it is empty: it has no intervals");
}

TEST(Profile, MatchesOneThatCountsTheSameWay) {
  Profile other = sample();
  other.seed = 8;
  other.model[0].wcei.rate = 1;
  EXPECT_EQ(why_mismatched(sample(), other), std::nullopt);
  other.counters[0].weights = "load=1 divide=30";
  other.counters[0].preempt = abi::Preempt::kLoop;
  const std::string why = why_mismatched(sample(), other).value_or("");
  EXPECT_NE(why.find("weights, divide: 20 in A, 30 in B"), std::string::npos);
  EXPECT_NE(why.find("poll mode: access in A, loop in B"), std::string::npos);
}

}  // namespace
}  // namespace drts::tool
