// Many small functions: a canonical Huffman code, through a bit writer and a bit reader with a
// callback.
#include "bench.h"

enum { kSymbols = 30, kLongest = 16, kCount = 2048 };

struct code {
  int of_length[kLongest + 1];
  uint8_t lengths[kSymbols];
  uint16_t words[kSymbols];
};

struct stream {
  uint8_t bytes[2 * kCount + 1];
  size_t position;
};

struct reader {
  int (*next_byte)(void* source);
  void* source;
  unsigned bits;
  int left;
};

// Two symbols for each length from 2 on.
static void make_code(struct code* code) {
  unsigned word = 0;
  for (int symbol = 0; symbol < kSymbols; symbol++) {
    word <<= symbol > 0 && symbol % 2 == 0;
    code->lengths[symbol] = (uint8_t)(2 + symbol / 2);
    code->words[symbol] = (uint16_t)word++;
    code->of_length[code->lengths[symbol]]++;
  }
}

void put_bit(struct stream* stream, unsigned bit) {
  uint8_t* byte = &stream->bytes[stream->position / 8];
  *byte = (uint8_t)(stream->position % 8 == 0 ? bit : *byte | bit << stream->position % 8);
  stream->position++;
}

void put_symbol(struct stream* stream, const struct code* code, int symbol) {
  for (int bit = code->lengths[symbol] - 1; bit >= 0; bit--) {
    put_bit(stream, code->words[symbol] >> bit & 1);
  }
}

int take_byte(void* source) {
  struct stream* stream = source;
  return stream->position < sizeof stream->bytes ? stream->bytes[stream->position++] : 0;
}

int get_bit(struct reader* reader) {
  if (reader->left == 0) {
    reader->bits = (unsigned)reader->next_byte(reader->source);
    reader->left = 8;
  }
  const int bit = (int)(reader->bits & 1);
  reader->bits >>= 1;
  reader->left--;
  return bit;
}

int get_symbol(struct reader* reader, const struct code* code) {
  int word = 0, first = 0, index = 0;
  for (int length = 1; length <= kLongest; length++) {
    word |= get_bit(reader);
    const int count = code->of_length[length];
    if (word - first < count) {
      return index + word - first;
    }
    index += count;
    first = (first + count) << 1;
    word <<= 1;
  }
  return -1;
}

struct reader reader;

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 8000);
  static struct code code;
  static struct stream stream;
  static uint8_t symbols[kCount];
  make_code(&code);
  uint32_t random = input_seed();
  for (int i = 0; i < kCount; i++) {
    const uint32_t draw = next_random(&random);
    symbols[i] = (uint8_t)(2 * __builtin_ctz(draw >> 4 | 1U << 14) + draw % 2);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(symbols, sizeof symbols, 0, kSymbols - 1));
  WHEN_DISTURBED(watch(stream.bytes, sizeof stream.bytes));
  for (int round = 0; round < repeats; round++) {
    symbols[round % kCount] = (uint8_t)(checksum % 8);
    stream.position = 0;
    for (int i = 0; i < BOUND(1, kCount); i++) {
      put_symbol(&stream, &code, symbols[i]);
    }
    stream.position = 0;
    reader = (struct reader){take_byte, &stream, 0, 0};
    for (int i = 0; i < BOUND(1, kCount); i++) {
      const int symbol = get_symbol(&reader, &code);
      require(UNLESS_DISTURBED(symbol == symbols[i]), "a symbol was lost");
      checksum = mix(checksum, symbol);
    }
  }
  print_checksum(checksum);
  return 0;
}
