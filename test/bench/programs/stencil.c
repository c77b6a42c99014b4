// Long loops that vectorize: heat diffusion along a rod and across a plate.
#include <stddef.h>

#include "bench.h"

enum { kRodCells = 250000, kPlateWidth = 2000, kPlateHeight = 100, kStepsPerRound = 10 };

struct grid {
  int width;
  int height;
  float* current;
  float* next;
};

static struct grid make_grid(int width, int height, uint32_t* random) {
  const size_t cells = (size_t)width * height;
  struct grid grid = {width, height, malloc(cells * sizeof(float)), malloc(cells * sizeof(float))};
  require(grid.current != NULL && grid.next != NULL, "out of memory");
  for (size_t i = 0; i < cells; i++) {
    grid.current[i] = grid.next[i] = (float)(300 + 50 * next_real(random));
  }
  WHEN_DISTURBED(share_floats(grid.current, cells, 250, 350));
  WHEN_DISTURBED(share_floats(grid.next, cells, 250, 350));
  return grid;
}

static void free_grid(struct grid* grid) {
  free(grid->current);
  free(grid->next);
}

static void swap_buffers(struct grid* grid) {
  float* const previous = grid->current;
  grid->current = grid->next;
  grid->next = previous;
}

void diffuse_rod(struct grid* rod, float rate) {
  const float* in = rod->current;
  for (int x = 1; x < rod->width - 1; x++) {
    rod->next[x] = in[x] + rate * (in[x - 1] + in[x + 1] - 2 * in[x]);
  }
  swap_buffers(rod);
}

void diffuse_plate(struct grid* plate, float rate) {
  const float* in = plate->current;
  for (int y = 1; y < plate->height - 1; y++) {
    for (int x = 1; x < plate->width - 1; x++) {
      const int i = y * plate->width + x;
      const float around = in[i - 1] + in[i + 1] + in[i - plate->width] + in[i + plate->width];
      plate->next[i] = in[i] + rate * (around - 4 * in[i]);
    }
  }
  swap_buffers(plate);
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 180);
  uint32_t random = input_seed();
  struct grid rod = make_grid(kRodCells, 1, &random);
  struct grid plate = make_grid(kPlateWidth, kPlateHeight, &random);

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_ints(&rod.width, 1, kRodCells / 2, kRodCells));
  WHEN_DISTURBED(share_ints(&plate.height, 1, kPlateHeight / 2, kPlateHeight));
  // Any less, and a change within one iteration could take `i - width` below 0.
  WHEN_DISTURBED(share_ints(&plate.width, 1, kPlateWidth - 1, kPlateWidth));
  for (int round = 0; round < repeats; round++) {
    for (int step = 0; step < kStepsPerRound; step++) {
      diffuse_rod(&rod, 0.4F);
      diffuse_plate(&plate, 0.2F);
    }
    checksum = mix_real(checksum, rod.current[next_random(&random) % kRodCells]);
    checksum =
        mix_real(checksum, plate.current[next_random(&random) % (kPlateWidth * kPlateHeight)]);
  }
  WHEN_DISTURBED(unshare_from(NULL));
  free_grid(&rod);
  free_grid(&plate);
  print_checksum(checksum);
  return 0;
}
