// A lossy codec, with transforms and Huffman coding: stb writes and reads a JPEG.
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_ONLY_JPEG
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#include <string.h>

#include "bench.h"
#include "image.h"

struct file {
  int size;
  unsigned char bytes[kImageBytes];
};

static void append(void* context, void* data, int size) {
  struct file* file = context;
  require(size <= kImageBytes - file->size, "the file is larger than the image");
  memcpy(file->bytes + file->size, data, size);
  file->size += size;
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 380);
  static unsigned char image[kImageBytes];
  static struct file file;
  uint32_t random = input_seed();
  WHEN_DISTURBED(share_bytes(image, sizeof image, 64, 192));
  WHEN_DISTURBED(watch(&file, sizeof file));
  draw_image(image, &random);

  uint64_t checksum = 0;
  for (int round = 0; round < repeats; round++) {
    const int quality = 75 + round % 5 * 5;
    file.size = 0;
    require(stbi_write_jpg_to_func(append, &file, kWidth, kHeight, kChannels, image, quality),
            "cannot encode the image");

    int width, height, channels;
    unsigned char* decoded =
        stbi_load_from_memory(file.bytes, file.size, &width, &height, &channels, kChannels);
    require(decoded != NULL, "cannot decode the image");
    WHEN_DISTURBED(share_bytes(decoded, kImageBytes, 0, 255));
    checksum = mix(checksum, file.size);
    for (int i = 0; i < BOUND(kImageBytes / 2, kImageBytes); i += 97) {
      checksum = mix(checksum, decoded[i]);
    }
    WHEN_DISTURBED(unshare_from(decoded));
    stbi_image_free(decoded);
  }
  print_checksum(checksum);
  return 0;
}
