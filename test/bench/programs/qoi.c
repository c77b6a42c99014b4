// A decoder with a branch for each byte: the QOI image format, there and back.
#define QOI_IMPLEMENTATION
#define QOI_NO_STDIO
#include <qoi.h>

#include "image.h"

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 900);
  static unsigned char image[kImageBytes];
  uint32_t random = input_seed();
  draw_image(image, &random);

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(image, sizeof image, 0, 255));
  for (int round = 0; round < repeats; round++) {
    image[round % kImageBytes] = (unsigned char)checksum;
    qoi_desc shape = {kWidth, kHeight, kChannels, QOI_SRGB};
    int size = 0;
    void* file = qoi_encode(image, &shape, &size);
    require(file != NULL, "cannot encode the image");
    unsigned char* pixels = qoi_decode(file, size, &shape, 0);
    require(pixels != NULL, "cannot decode the image");
    checksum = mix(mix(checksum, size), pixels[next_random(&random) % kImageBytes]);
    free(pixels);
    free(file);
  }
  print_checksum(checksum);
  return 0;
}
