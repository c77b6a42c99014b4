#include "mutator.h"

#include <algorithm>

#include "libfuzzer.h"

namespace drts::worst_case {
namespace {

enum class Change : uint8_t { kSet, kNudge, kCopy, kSwap, kMove, kRepeat, kInsert, kErase, kCount };

}  // namespace

bool Mutator::is_custom() {
  return __real_LLVMFuzzerCustomMutator != nullptr;
}

void Mutator::mutate(Bytes& input) {
  do {
    if (is_custom() || input.empty() || random_.one_in(4)) {
      mutate_as_libfuzzer(input);
    } else {
      reshape(input);
    }
  } while (random_.one_in(4));
}

void Mutator::mutate_as_libfuzzer(Bytes& input) {
  const size_t size = input.size();
  input.resize(max_length_);
  const size_t new_size =
      is_custom() ? __real_LLVMFuzzerCustomMutator(input.data(), size, max_length_,
                                                   static_cast<unsigned>(random_.below(UINT32_MAX)))
                  : LLVMFuzzerMutate(input.data(), size, max_length_);
  input.resize(std::min(new_size, max_length_));
}

void Mutator::reshape(Bytes& input) {
  const auto size = std::ssize(input);
  const auto skewed = [&](ptrdiff_t most) { return static_cast<ptrdiff_t>(random_.skewed(most)); };
  const auto place_for = [&](ptrdiff_t length) {
    return input.begin() + static_cast<ptrdiff_t>(random_.below(size - length + 1));
  };
  const ptrdiff_t length = skewed(size);
  const auto piece = place_for(length);

  switch (static_cast<Change>(random_.below(static_cast<size_t>(Change::kCount)))) {
    case Change::kSet:
      *place_for(1) = static_cast<uint8_t>(random_.below(256));
      break;
    case Change::kNudge: {
      const ptrdiff_t step = random_.one_in(2) ? skewed(16) : -skewed(16);
      std::for_each(piece, piece + length, [=](uint8_t& byte) { byte += step; });
      break;
    }
    case Change::kCopy:
      std::ranges::copy(Bytes(piece, piece + length), place_for(length));
      break;
    case Change::kSwap: {
      const auto first = place_for(1);
      std::iter_swap(first, place_for(1));
      break;
    }
    case Change::kMove:
      std::rotate(piece,
                  random_.one_in(2) ? piece + skewed(length) : piece + length - skewed(length),
                  piece + length);
      break;
    case Change::kRepeat: {
      // Repeat the piece over the bytes that follow it, and past the end if there is room.
      const auto from = static_cast<size_t>(piece - input.begin());
      const size_t end = from + random_.skewed(max_length_ - from);
      input.resize(std::max(input.size(), end));
      for (size_t i = from + length; i < end; ++i) {
        input[i] = input[i - length];
      }
      break;
    }
    case Change::kInsert: {
      const Bytes copy(piece, piece + length);
      input.insert(random_.one_in(2) ? piece : place_for(0), copy.begin(), copy.end());
      // Cut an input that is too long at its end or at a random place, since either part may be the
      // one that matters.
      const auto excess =
          std::max<ptrdiff_t>(std::ssize(input) - static_cast<ptrdiff_t>(max_length_), 0);
      const auto cut =
          random_.one_in(2)
              ? input.end() - excess
              : input.begin() + static_cast<ptrdiff_t>(random_.below(input.size() - excess + 1));
      input.erase(cut, cut + excess);
      break;
    }
    case Change::kErase:
    case Change::kCount:
      input.erase(piece, piece + length);
      break;
  }
}

}  // namespace drts::worst_case
