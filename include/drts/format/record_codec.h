// Codes each record by what is new in it.
//
// A periodic program writes the same few records again and again, with times and ticks that move on
// by the same steps. So a record is coded against the last of its *line*: the records of one kind
// and task. Each 64-bit word is predicted in the way that served last time, and one that is right
// costs a small part of a bit. A general compressor cannot do that, since no two times are equal.
#pragma once

#include "drts/format/bit_coder.h"
#include "drts/format/raw_record.h"

namespace drts::trace {

// Zeroed memory is a fresh one.
class RecordCodec {
 public:
  static constexpr size_t kMaxWords = 12;
  static constexpr size_t kMaxText = 4096;
  // More than one record has.
  static constexpr size_t kMostBits = 80 * (kMaxWords + 4);

  void reset() { std::memset(static_cast<void*>(this), 0, sizeof *this); }

  // A body must be whole words, and within the limits. What it returns lasts until the next call,
  // and is nothing if the data is no record.
  template <typename Coder>
  std::optional<RawRecord> code(Coder& coder, const RawRecord& record = {}) {
    Words words{};
    std::ranges::copy(record.body, reinterpret_cast<char*>(words.data()));
    const size_t size = record.body.size() / sizeof(uint64_t);
    Line& line = code_line(coder, Coder::kEncodes ? find_line(record.kind, words[0]) : 0);
    if (coder.bit(line.is_new, line.kind != record.kind || line.size != size)) {
      line = {};
      line.kind = static_cast<Kind>(sizes_.code(coder, static_cast<uint16_t>(record.kind)));
      line.size = static_cast<uint8_t>(std::min<uint64_t>(sizes_.code(coder, size), kMaxWords));
    }
    for (size_t index = 0; index < line.size; ++index) {
      words[index] = code_word(coder, line, words, index);
    }
    line.before_last = line.last;
    line.last = words;
    line.last_previous = previous_;
    previous_ = words;
    const std::optional<std::string_view> text = code_text(coder, line, record.text);
    if (!text || line.kind == Kind::kNone) {
      return std::nullopt;
    }
    const auto* const body = reinterpret_cast<const char*>(line.last.data());
    return RawRecord{line.kind, {body, line.size * sizeof(uint64_t)}, *text};
  }

 private:
  using Words = std::array<uint64_t, kMaxWords>;

  // The ways to predict a word. From kLikePrevious on, there is one for each word of the record
  // before this one.
  enum Way : uint8_t { kSame, kSameStep, kLikeNeighbour, kLikePrevious };
  static constexpr uint32_t kWays = kLikePrevious + kMaxWords;

  struct Habit {
    Chance is_wrong;
    Chance changes_way;
    uint8_t way;
    uint8_t width;  // Of the last error.
  };

  struct Line {
    Kind kind;
    uint8_t size;
    Chance is_new;
    Chance has_new_text;
    Chance has_new_length;
    uint32_t length;
    Words last;
    Words before_last;
    Words last_previous;
    std::array<Habit, kMaxWords> habits;
    std::array<char, 64> text;  // Unless it is longer.
  };

  struct Sequel {
    Chance is_other;
    uint8_t line;
  };

  // The decoder is told which line it is, so this is no part of the format.
  uint32_t find_line(Kind kind, uint64_t first_word) const {
    constexpr uint64_t kOdd = 0x9e3779b97f4a7c15;
    constexpr uint32_t kProbes = 8;
    const auto home =
        static_cast<uint32_t>((first_word * kOdd + static_cast<uint16_t>(kind)) * kOdd >> 56);
    for (uint32_t probe = 0; probe < kProbes; ++probe) {
      const uint32_t index = (home + probe) % lines_.size();
      const Line& line = lines_[index];
      if (line.kind == Kind::kNone || (line.kind == kind && line.last[0] == first_word)) {
        return index;
      }
    }
    return home;
  }

  // Expects the line that followed the last two before.
  template <typename Coder>
  Line& code_line(Coder& coder, uint32_t index) {
    Sequel& sequel = sequels_[(recent_[0] * size_t{61} + recent_[1]) % sequels_.size()];
    if (coder.bit(sequel.is_other, index != sequel.line)) {
      sequel.line = static_cast<uint8_t>(other_line_.code(coder, index));
    }
    recent_ = {recent_[1], sequel.line};
    return lines_[sequel.line];
  }

  // Takes only the `words` before `index`.
  uint64_t predict(const Line& line, const Words& words, size_t index, uint32_t way) const {
    const uint64_t last = line.last[index];
    switch (way) {
      case kSame:
        return last;
      case kSameStep:
        return last + (last - line.before_last[index]);
      case kLikeNeighbour:
        return index != 0 ? last + (words[index - 1] - line.last[index - 1]) : 0;
      default:
        return last + (previous_[way - kLikePrevious] - line.last_previous[way - kLikePrevious]);
    }
  }

  // Small for a prediction that is near, on either side.
  uint64_t error_of(const Line& line, const Words& words, size_t index, uint32_t way) const {
    const uint64_t difference = words[index] - predict(line, words, index, way);
    return difference << 1 ^ -(difference >> 63);
  }

  uint32_t best_way(const Line& line, const Words& words, size_t index) const {
    constexpr int kCostOfChange = 3;
    uint32_t best = line.habits[index].way;
    int least =
        static_cast<int>(std::bit_width(error_of(line, words, index, best))) - kCostOfChange;
    for (uint32_t way = 0; way < kWays; ++way) {
      const auto width = static_cast<int>(std::bit_width(error_of(line, words, index, way)));
      if (width == 0) {
        return way;
      }
      best = width < least ? way : best;
      least = std::min(least, width);
    }
    return best;
  }

  template <typename Coder>
  uint64_t code_word(Coder& coder, Line& line, const Words& words, size_t index) {
    Habit& habit = line.habits[index];
    const uint64_t expected = predict(line, words, index, habit.way);
    if (!coder.bit(habit.is_wrong, words[index] != expected)) {
      return expected;
    }
    const uint32_t way = Coder::kEncodes ? best_way(line, words, index) : 0;
    if (coder.bit(habit.changes_way, way != habit.way)) {
      habit.way = static_cast<uint8_t>(other_way_.code(coder, way) % kWays);
    }
    const uint64_t error =
        errors_[habit.width].code(coder, error_of(line, words, index, habit.way));
    habit.width = static_cast<uint8_t>(std::bit_width(error));
    return predict(line, words, index, habit.way) + (error >> 1 ^ -(error & 1));
  }

  template <typename Coder>
  std::optional<std::string_view> code_text(Coder& coder, Line& line, std::string_view text) {
    const std::string_view kept(line.text.data(),
                                line.length <= line.text.size() ? line.length : 0);
    if (!coder.bit(line.has_new_text, text != kept)) {
      return kept;
    }
    if (coder.bit(line.has_new_length, text.size() != line.length)) {
      line.length =
          static_cast<uint32_t>(std::min<uint64_t>(sizes_.code(coder, text.size()), kMaxText));
    }
    text = coder.literal(text, line.length);
    std::copy_n(text.begin(), std::min(text.size(), line.text.size()), line.text.data());
    return text.size() == line.length ? std::optional(text) : std::nullopt;
  }

  std::array<Line, 256> lines_{};
  std::array<Sequel, 4096> sequels_{};
  std::array<uint8_t, 2> recent_{};
  Words previous_{};
  Symbol<8> other_line_;
  Symbol<4> other_way_;
  Number sizes_;
  std::array<Number, 65> errors_{};  // By the width of the last.
};

}  // namespace drts::trace
