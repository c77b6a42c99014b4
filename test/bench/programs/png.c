// A lossless codec, with byte-wise loops: stb writes and reads a PNG.
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_ONLY_PNG
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#include <string.h>

#include "bench.h"
#include "image.h"

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 55);
  static unsigned char image[kImageBytes];
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(image, sizeof image, 0, 255));
  WHEN_DISTURBED(share_ints(&stbi_write_png_compression_level, 1, 5, 8));
  for (int round = 0; round < repeats; round++) {
    draw_image(image, &random);
    int size;
    unsigned char* file = stbi_write_png_to_mem(image, 0, kWidth, kHeight, kChannels, &size);
    require(file != NULL, "cannot encode the image");

    int width, height, channels;
    unsigned char* decoded = stbi_load_from_memory(file, size, &width, &height, &channels, 0);
    require(decoded != NULL && UNLESS_DISTURBED(memcmp(decoded, image, kImageBytes) == 0),
            "the image changed");
    checksum = mix(checksum, size);
    stbi_image_free(decoded);
    free(file);
  }
  print_checksum(checksum);
  return 0;
}
