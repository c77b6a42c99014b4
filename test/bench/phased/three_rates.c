// Each job has an integer, a divide-bound and a cache-missing part. Nothing marks them.
#include "../programs/bench.h"

enum { kNodes = 1 << 20 };

// One to a cache line.
static struct {
  uint32_t next;
  char padding[60];
} nodes[kNodes];

// Sattolo's shuffle makes one cycle through all nodes.
static void link_nodes(void) {
  uint32_t random = 1;
  for (uint32_t i = 0; i < kNodes; i++) {
    nodes[i].next = i;
  }
  for (uint32_t i = kNodes - 1; i > 0; i--) {
    const uint32_t other = next_random(&random) % i;
    const uint32_t next = nodes[i].next;
    nodes[i].next = nodes[other].next;
    nodes[other].next = next;
  }
}

static uint64_t scramble(uint64_t value) {
  for (int i = 0; i < 4000000; i++) {
    value ^= value << 13;
    value ^= value >> 7;
    value += i;
  }
  return value;
}

static uint64_t divide(uint64_t value) {
  for (uint32_t i = 0; i < 1000000; i++) {
    value = (UINT64_MAX - i) / (value % (i + 3) + 2);
  }
  return value;
}

static uint32_t chase(uint32_t node) {
  for (int i = 0; i < 60000; i++) {
    node = nodes[node].next;
  }
  return node;
}

int main(int argc, char** argv) {
  const int jobs = repeat_count(argc, argv, 20);
  link_nodes();
  uint64_t checksum = 1;
  uint32_t node = 0;
  for (int job = 0; job < jobs; job++) {
    checksum = scramble(checksum);
    checksum = mix(checksum, divide(checksum));
    node = chase(node);
    checksum = mix(checksum, node);
  }
  print_checksum(checksum);
  return 0;
}
