// Loops with several exits: jsmn cuts a JSON flight plan into tokens, whose numbers are then read.
#define JSMN_STATIC
#include <jsmn.h>

#include "bench.h"

enum { kWaypoints = 12, kMostBytes = 4096, kMostTokens = 256 };

static int is_key(const char* text, const jsmntok_t* token, const char* key) {
  const char* at = text + token->start;
  for (; *key != '\0'; key++, at++) {
    if (*at != *key) {
      return 0;
    }
  }
  return at == text + token->end;
}

static uint32_t number_of(const char* text, const jsmntok_t* token) {
  uint32_t value = 0;
  for (int at = token->start; at < token->end && text[at] >= '0' && text[at] <= '9'; at++) {
    value = 10 * value + (uint32_t)(text[at] - '0');
  }
  return value;
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 60000);
  static char text[kMostBytes] = "[";
  static jsmntok_t tokens[kMostTokens];
  uint32_t random = input_seed();
  int size = 1;
  for (int i = 0; i < kWaypoints; i++) {
    const unsigned north = next_random(&random), height = next_random(&random) % 3000;
    size += snprintf(text + size, kMostBytes - size,
                     "{\"name\": \"waypoint %d\", \"position\": [%u, %u], \"altitude\": %u,\n"
                     " \"actions\": {\"photograph\": true, \"note\": \"keep \\\"left\\\"\"}}%c",
                     i, north, north / 3, height, i + 1 < kWaypoints ? ',' : ']');
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(text, size, '0', '9'));
  WHEN_DISTURBED(watch(tokens, sizeof tokens));
  for (int round = 0; round < repeats; round++) {
    jsmn_parser parser;
    jsmn_init(&parser);
    const int count = jsmn_parse(&parser, text, size, tokens, kMostTokens);
    require(UNLESS_DISTURBED(count > 0), "cannot parse the plan");
    for (int i = 0; i + 1 < count; i++) {
      if (tokens[i].type == JSMN_STRING && is_key(text, &tokens[i], "altitude")) {
        checksum = mix(checksum, number_of(text, &tokens[i + 1]));
      }
    }
  }
  print_checksum(checksum);
  return 0;
}
