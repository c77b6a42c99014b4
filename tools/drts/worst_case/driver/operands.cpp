#include "operands.h"

#include <algorithm>
#include <array>
#include <utility>

namespace drts::worst_case {
namespace {

struct Word {
  std::array<uint8_t, kLongestOperand> bytes;
  size_t size;

  void assign(View text) {
    size = std::min(text.size(), bytes.size());
    std::copy_n(text.begin(), size, bytes.begin());
  }
};

struct Operands {
  bool is_used;
  bool are_words;
  std::array<uint64_t, 2> numbers;
  std::array<Word, 2> words;
};

constexpr size_t kPlaces = 1024;
std::array<Operands, kPlaces> by_place;
std::array<uint16_t, kPlaces> used_places;
size_t used_count = 0;

Operands& operands_at(const void* caller) {
  const size_t place = reinterpret_cast<uintptr_t>(caller) / 4 % kPlaces;
  if (!std::exchange(by_place[place].is_used, true)) {
    used_places[used_count++] = static_cast<uint16_t>(place);
  }
  return by_place[place];
}

void note_numbers(const void* caller, uint64_t a, uint64_t b) {
  if (a != b) {
    Operands& operands = operands_at(caller);
    operands.are_words = false;
    operands.numbers = {a, b};
  }
}

// Picks one way in which the two operands might be encoded in an input. If one is a constant, it
// comes first.
std::array<Bytes, 2> spell(const Operands& operands, Random& random) {
  std::array<Bytes, 2> spelt;
  if (operands.are_words) {
    std::ranges::transform(operands.words, spelt.begin(), [](const Word& word) {
      return Bytes(word.bytes.begin(), word.bytes.begin() + word.size);
    });
    return spelt;
  }
  std::array<uint64_t, 2> numbers = operands.numbers;
  if (random.one_in(4)) {
    numbers[0] += random.one_in(2) ? 1 : -1;
  }
  // A narrow field is often widened before it is compared.
  const size_t width = (std::bit_width(numbers[0] | numbers[1] | 1) + 7) / 8;
  const bool big_endian = random.one_in(2);
  std::ranges::transform(numbers, spelt.begin(), [&](uint64_t number) {
    Bytes bytes(width);
    for (size_t i = 0; i < width; ++i) {
      bytes[big_endian ? width - 1 - i : i] = static_cast<uint8_t>(number >> 8 * i);
    }
    return bytes;
  });
  return spelt;
}

// Replaces an occurrence at random.
bool replace(Bytes& input, const Bytes& found, const Bytes& wanted, Random& random) {
  const auto from = input.begin() + static_cast<ptrdiff_t>(random.below(input.size()));
  for (const auto start : {from, input.begin()}) {
    const auto at = std::search(start, input.end(), found.begin(), found.end());
    if (at != input.end()) {
      input.insert(input.erase(at, at + std::ssize(found)), wanted.begin(), wanted.end());
      return true;
    }
  }
  return false;
}

}  // namespace

void forget_operands() {
  for (; used_count > 0; --used_count) {
    by_place[used_places[used_count - 1]].is_used = false;
  }
}

void note_operands(const void* caller, View a, View b) {
  Operands& operands = operands_at(caller);
  operands.are_words = true;
  operands.words[0].assign(a);
  operands.words[1].assign(b);
}

bool satisfy_a_comparison(Bytes& input, Random& random) {
  if (used_count == 0 || input.empty()) {
    return false;
  }
  auto [wanted, found] = spell(by_place[used_places[random.below(used_count)]], random);
  if (random.one_in(4)) {
    std::swap(wanted, found);
  }
  return replace(input, found, wanted, random) || replace(input, wanted, found, random);
}

}  // namespace drts::worst_case

// The linker's --wrap puts these before libFuzzer's hooks, which look at their caller too.
#define DRTS_NOTE_OPERANDS(hook, Type)                                    \
  extern "C" void __real___sanitizer_cov_trace_##hook(Type, Type);        \
  extern "C" void __wrap___sanitizer_cov_trace_##hook(Type a, Type b) {   \
    drts::worst_case::note_numbers(__builtin_return_address(0), a, b);    \
    [[clang::musttail]] return __real___sanitizer_cov_trace_##hook(a, b); \
  }

DRTS_NOTE_OPERANDS(cmp1, uint8_t)
DRTS_NOTE_OPERANDS(cmp2, uint16_t)
DRTS_NOTE_OPERANDS(cmp4, uint32_t)
DRTS_NOTE_OPERANDS(cmp8, uint64_t)
DRTS_NOTE_OPERANDS(const_cmp1, uint8_t)
DRTS_NOTE_OPERANDS(const_cmp2, uint16_t)
DRTS_NOTE_OPERANDS(const_cmp4, uint32_t)
DRTS_NOTE_OPERANDS(const_cmp8, uint64_t)
