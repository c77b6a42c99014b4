// Arithmetic on integers, and passes over bytes.
#include "kernel.h"

namespace kernels {
namespace {

uint8_t output[2 * kSize];
uint32_t table[kSize];

uint32_t rotate(uint32_t value, int bits) {
  return value << bits | value >> (32 - bits);
}

KERNEL(table_checksum, 12) {
  uint32_t sum = 0;
  for (const uint8_t byte : bytes) {
    sum = words[(sum ^ byte) & 0xff] ^ sum >> 8;
  }
  keep(sum);
}

KERNEL(cipher_rounds, 8) {
  uint32_t a = 1, b = 2, c = 3, d = 4;
  for (const uint32_t word : words) {
    a += b + word;
    d = rotate(d ^ a, 16);
    c += d;
    b = rotate(b ^ c, 12);
    a += b;
    d = rotate(d ^ a, 8);
    c += d;
    b = rotate(b ^ c, 7);
  }
  keep(a ^ b ^ c ^ d);
}

KERNEL(random_numbers, 24) {
  for (size_t i = 0; i < kSize; ++i) {
    uint64_t value = words[i] + i * 0x9e3779b97f4a7c15U;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    table[i] = static_cast<uint32_t>(value ^ value >> 31);
  }
  keep(table);
}

KERNEL(common_divisors, 1) {
  uint32_t sum = 0;
  for (size_t i = 0; i < kSize / 2; ++i) {
    uint32_t a = words[i];
    for (uint32_t b = words[i + 1]; b != 0; exchange(a, b)) {
      a %= b;
    }
    sum += a;
  }
  keep(sum);
}

KERNEL(ratios, 16) {
  for (size_t i = 0; i < kSize; ++i) {
    table[i] = words[i] / (bytes[i] + 1U);
  }
  keep(table);
}

KERNEL(decimal_digits, 3) {
  for (size_t i = 0; i < kSize; ++i) {
    uint8_t* digit = &output[i];
    for (uint32_t value = words[i]; value != 0; value /= 10) {
      *digit++ = '0' + value % 10;
    }
  }
  keep(output);
}

KERNEL(histogram, 64) {
  for (const uint8_t byte : bytes) {
    ++table[byte];
  }
  keep(table);
}

KERNEL(blend_pixels, 200) {
  for (size_t i = 0; i + 256 < kSize; ++i) {
    output[i] = static_cast<uint8_t>((bytes[i] * 77 + bytes[i + 256] * 179 + 128) >> 8);
  }
  keep(output);
}

KERNEL(fixed_point_control, 12) {
  int32_t integral = 0;
  int32_t last = 0;
  for (size_t i = 0; i < kSize; ++i) {
    const int32_t error = bytes[i] - 128;
    integral = lesser(integral + error, 4096);
    integral = integral < -4096 ? -4096 : integral;
    table[i] = (error * 700 + integral * 13 + (error - last) * 90) >> 8;
    last = error;
  }
  keep(table);
}

KERNEL(sieve, 16) {
  for (size_t i = 0; i < kSize; ++i) {
    output[i] = i & 1;
  }
  for (size_t i = 3; i < kSize; ++i) {
    for (size_t multiple = i * i; output[i] != 0 && multiple < kSize; multiple += i) {
      output[multiple] = 0;
    }
  }
  keep(output);
}

KERNEL(edit_distance, 4) {
  constexpr uint32_t kLength = 500;
  for (uint32_t j = 0; j <= kLength; ++j) {
    table[j] = j;
  }
  for (uint32_t i = 1; i <= kLength; ++i) {
    uint32_t diagonal = table[0]++;
    for (uint32_t j = 1; j <= kLength; ++j) {
      const uint32_t change = diagonal + (text[i] != text[kLength + j] ? 1 : 0);
      diagonal = table[j];
      table[j] = lesser(change, lesser(table[j], table[j - 1]) + 1);
    }
  }
  keep(table);
}

KERNEL(pack_bits, 6) {
  uint64_t pending = 0;
  int count = 0;
  size_t size = 0;
  for (const char symbol : text) {
    const int length = 3 + bytes[static_cast<uint8_t>(symbol)] % 8;
    pending |= static_cast<uint64_t>(symbol & ((1 << length) - 1)) << count;
    for (count += length; count >= 8; count -= 8, pending >>= 8) {
      output[size++] = static_cast<uint8_t>(pending);
    }
  }
  keep(output);
}

KERNEL(find_repeats, 6) {
  size_t matched = 0;
  for (uint32_t at = 0; at + 16 < kSize; ++at) {
    uint32_t& seen = table[(text[at] * 131 + text[at + 1]) % 4096];
    const uint32_t earlier = seen % (at + 1);
    for (size_t i = 0; i < 16 && text[earlier + i] == text[at + i]; ++i) {
      ++matched;
    }
    seen = at;
  }
  keep(matched);
}

KERNEL(tokenize, 6) {
  size_t tokens = 0;
  for (const char* at = text; *at != '\0';) {
    uint32_t value = 0;
    if (*at >= 'a' && *at <= 'z') {
      while (*at >= 'a' && *at <= 'z') {
        value = value * 31 + *at++;
      }
    } else if (*at >= '0' && *at <= '9') {
      while (*at >= '0' && *at <= '9') {
        value = value * 10 + *at++ - '0';
      }
    } else if (*at++ == ' ') {
      continue;
    }
    table[tokens++] = value;
  }
  keep(table);
}

KERNEL(interpret, 12) {
  constexpr size_t kLoopLength = 200;
  for (size_t step = 0, at = 0; step < kSize; ++step, at = at == kLoopLength ? 0 : at + 1) {
    uint32_t& target = table[words[at] >> 8 & 15];
    const uint32_t source = table[words[at] >> 16 & 15];
    switch (bytes[at] % 6) {
      case 0:
        target += source;
        break;
      case 1:
        target ^= source << 3;
        break;
      case 2:
        target = words[source % 256];
        break;
      case 3:
        table[16 + target % 256] = source;
        break;
      case 4:
        target *= source | 1;
        break;
      default:
        target = target < source ? 1 : 0;
    }
  }
  keep(table);
}

int place_queens(uint32_t columns, uint32_t left, uint32_t right) {
  int count = columns == 0 ? 1 : 0;
  for (uint32_t free = columns & ~(left | right); free != 0; free &= free - 1) {
    const uint32_t bit = free & -free;
    count += place_queens(columns ^ bit, (left | bit) << 1, (right | bit) >> 1);
  }
  return count;
}

KERNEL(queens, 4) {
  keep(place_queens((1 << 10) - 1, 0, 0));
}

}  // namespace
}  // namespace kernels
