// stb writes a large PNG: it filters the rows, deflates them, and takes two checksums.
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb/stb_image_write.h>

#include "../programs/image.h"

enum { kTiles = 16 };

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 2);
  static unsigned char image[kTiles][kImageBytes];
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  for (int round = 0; round < repeats; round++) {
    for (int tile = 0; tile < kTiles; tile++) {
      draw_image(image[tile], &random);
    }
    int size;
    unsigned char* file =
        stbi_write_png_to_mem(image[0], 0, kWidth, kTiles * kHeight, kChannels, &size);
    require(file != NULL, "cannot encode the image");
    checksum = mix(checksum, size);
    free(file);
  }
  print_checksum(checksum);
  return 0;
}
