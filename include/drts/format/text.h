// Text handling that needs neither the heap nor libstdc++.
#pragma once

#include <algorithm>
#include <array>
#include <cinttypes>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <span>
#include <string_view>

// The two printf arguments of "%.*s" for a std::string_view.
#define DRTS_TEXT(view) static_cast<int>((view).size()), (view).data()

namespace drts {

// A string in a fixed buffer. What does not fit is cut off.
template <size_t Capacity>
class Text {
 public:
  static constexpr size_t kCapacity = Capacity;

  constexpr Text() = default;
  explicit constexpr Text(std::string_view text) { append(text); }

  constexpr Text& append(std::string_view text) {
    const size_t count = std::min(text.size(), Capacity - size_);
    std::copy_n(text.begin(), count, chars_.data() + size_);
    size_ += count;
    chars_[size_] = '\0';
    return *this;
  }
  constexpr Text& append(char c) { return append({&c, 1}); }

  __attribute__((format(printf, 2, 0))) Text& vformat(const char* format, va_list arguments) {
    const int wanted = vsnprintf(chars_.data() + size_, Capacity - size_ + 1, format, arguments);
    size_ = std::min(Capacity, size_ + static_cast<size_t>(std::max(wanted, 0)));
    return *this;
  }
  __attribute__((format(printf, 2, 3))) Text& format(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vformat(format, arguments);
    va_end(arguments);
    return *this;
  }

  constexpr void clear() {
    size_ = 0;
    chars_[0] = '\0';
  }
  constexpr bool empty() const { return size_ == 0; }
  constexpr size_t size() const { return size_; }
  constexpr const char* c_str() const { return chars_.data(); }
  constexpr std::string_view view() const { return {chars_.data(), size_}; }

 private:
  std::array<char, Capacity + 1> chars_{};
  size_t size_ = 0;
};

// The name of a task or a phase.
using Name = Text<63>;

// Why an input was refused, as one line for the user.
using Problem = Text<4608>;

// string_view::substr can throw, which would pull libstdc++ into the runtime.
constexpr std::string_view slice(std::string_view text, size_t begin, size_t end = SIZE_MAX) {
  end = std::min(end, text.size());
  begin = std::min(begin, end);
  return {text.data() + begin, end - begin};
}

constexpr bool is_space(char c) {
  return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

// The part of a path after its last slash.
constexpr std::string_view base_name(std::string_view path) {
  return slice(path, path.rfind('/') + 1);
}

// FNV-1a, which is the same on every host and target.
constexpr uint64_t hash_text(std::string_view text) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const char c : text) {
    hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  }
  return hash;
}

// In keywords, neither letter case nor the choice between '-' and '_' matters.
constexpr char fold_keyword(char c) {
  if (c >= 'A' && c <= 'Z') {
    return static_cast<char>(c - 'A' + 'a');
  }
  return c == '-' ? '_' : c;
}

constexpr bool is_keyword(std::string_view text, std::string_view keyword) {
  return std::ranges::equal(text, keyword, {}, fold_keyword, fold_keyword);
}

// The position of `text` among `keywords`, or their number if it is none of them.
constexpr size_t find_keyword(std::string_view text, std::span<const std::string_view> keywords) {
  const auto found = std::ranges::find_if(keywords, [&](auto k) { return is_keyword(text, k); });
  return static_cast<size_t>(found - keywords.begin());
}

// Levenshtein's distance between the first few dozen characters of two keywords.
constexpr size_t edit_distance(std::string_view a, std::string_view b) {
  constexpr size_t kLongest = 40;
  a = slice(a, 0, kLongest);
  b = slice(b, 0, kLongest);
  std::array<size_t, kLongest + 1> row{};
  for (size_t j = 0; j <= b.size(); ++j) {
    row[j] = j;
  }
  for (const char c : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replace = diagonal + (fold_keyword(c) == fold_keyword(b[j]) ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replace, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row[b.size()];
}

// Ends a message about an unknown keyword with the nearest right one, or else with the choices.
inline void suggest_keyword(Problem& problem, std::string_view text,
                            std::span<const std::string_view> keywords) {
  constexpr size_t kNear = 2;
  constexpr size_t kFewChoices = 12;
  const auto distance = [&](std::string_view keyword) { return edit_distance(text, keyword); };
  const std::string_view nearest = *std::ranges::min_element(keywords, {}, distance);
  const bool near = distance(nearest) <= kNear && distance(nearest) < nearest.size();
  if (near || keywords.size() > kFewChoices) {
    problem.format("; did you mean '%.*s'?", DRTS_TEXT(nearest));
    return;
  }
  const char* separator = "; expected one of: ";
  for (const std::string_view keyword : keywords) {
    problem.append(separator).append(keyword);
    separator = ", ";
  }
}

}  // namespace drts
