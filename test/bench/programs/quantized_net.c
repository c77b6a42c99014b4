// Deep nests of short loops: an 8-bit network with two convolutions, pooling and a dense layer.
#include "bench.h"

enum { kSide = 12, kMostValues = 2048, kMostWeights = 4096, kLayers = 4 };

struct layer {
  int side, inputs, outputs, kernel, stride, padding, shift;
  int is_pool;
};

struct layer layers[kLayers] = {
    {kSide, 3, 8, 3, 1, 1, 8, 0},
    {kSide, 8, 8, 2, 2, 0, 0, 1},
    {kSide / 2, 8, 12, 3, 1, 0, 9, 0},
    {4, 12, 10, 4, 1, 0, 9, 0},
};

static int output_side(const struct layer* layer) {
  return (layer->side + 2 * layer->padding - layer->kernel) / layer->stride + 1;
}

static int8_t activate(int32_t sum, int shift) {
  const int32_t scaled = (sum + (1 << (shift - 1))) >> shift;
  return (int8_t)(scaled < -32 ? -32 : scaled > INT8_MAX ? INT8_MAX : scaled);
}

void convolve(const struct layer* layer, const int8_t* input, const int8_t* weights,
              int8_t* output) {
  const int side = output_side(layer);
  for (int y = 0; y < side; y++) {
    for (int x = 0; x < side; x++) {
      for (int out = 0; out < layer->outputs; out++) {
        int32_t sum = 0;
        for (int dy = 0; dy < layer->kernel; dy++) {
          for (int dx = 0; dx < layer->kernel; dx++) {
            const int row = y * layer->stride + dy - layer->padding;
            const int column = x * layer->stride + dx - layer->padding;
            if (row < 0 || row >= layer->side || column < 0 || column >= layer->side) {
              continue;
            }
            for (int in = 0; in < layer->inputs; in++) {
              sum +=
                  input[(row * layer->side + column) * layer->inputs + in] *
                  weights[((out * layer->kernel + dy) * layer->kernel + dx) * layer->inputs + in];
            }
          }
        }
        output[(y * side + x) * layer->outputs + out] = activate(sum, layer->shift);
      }
    }
  }
}

void pool(const struct layer* layer, const int8_t* input, int8_t* output) {
  const int side = output_side(layer), depth = layer->inputs;
  const int kernel = layer->kernel, stride = layer->stride, width = layer->side;
  for (int y = 0; y < side; y++) {
    for (int x = 0; x < side; x++) {
      for (int channel = 0; channel < depth; channel++) {
        int8_t most = INT8_MIN;
        for (int dy = 0; dy < kernel; dy++) {
          for (int dx = 0; dx < kernel; dx++) {
            const int8_t value =
                input[((y * stride + dy) * width + x * stride + dx) * depth + channel];
            most = value > most ? value : most;
          }
        }
        *output++ = most;
      }
    }
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 5000);
  static int8_t weights[kMostWeights], values[kLayers + 1][kMostValues];
  uint32_t random = input_seed();
  for (int i = 0; i < kMostWeights; i++) {
    weights[i] = (int8_t)next_random(&random);
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(weights, sizeof weights, 0, 255));
  WHEN_DISTURBED(share_ints(&layers[0].inputs, 1, 1, 3));
  WHEN_DISTURBED(share_ints(&layers[2].outputs, 1, 4, 12));
  WHEN_DISTURBED(watch(values, sizeof values));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < kSide * kSide * 3; i++) {
      values[0][i] = (int8_t)next_random(&random);
    }
    for (int i = 0; i < kLayers; i++) {
      if (layers[i].is_pool) {
        pool(&layers[i], values[i], values[i + 1]);
      } else {
        convolve(&layers[i], values[i], weights + 512 * i, values[i + 1]);
      }
    }
    checksum = mix(checksum, (uint8_t)values[kLayers][round % 10]);
  }
  print_checksum(checksum);
  return 0;
}
