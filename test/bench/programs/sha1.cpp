// A digest and a CRC that are fed a byte at a time: Boost's, over the pages of a firmware image.
#include <array>
#include <boost/crc.hpp>
#include <boost/uuid/detail/sha1.hpp>

#include "bench.h"

// NOLINTNEXTLINE(bugprone-exception-escape): it would end the program, as it should.
int main(int argc, char** argv) {
  constexpr int kPageBytes = 256;
  constexpr int kPages = 32;
  const int repeats = repeat_count(argc, argv, 5000);
  static std::array<std::array<unsigned char, kPageBytes>, kPages> pages;
  uint32_t random = input_seed();
  for (auto& page : pages) {
    for (unsigned char& byte : page) {
      byte = static_cast<unsigned char>(next_random(&random));
    }
  }

  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(pages.data(), sizeof pages, 0, 255));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  for (int round = 0; round < repeats; round++) {
    pages[round % kPages][0] = static_cast<unsigned char>(checksum);
    boost::uuids::detail::sha1 image;
    for (const auto& page : pages) {
      boost::crc_ccitt_type crc;
      crc.process_bytes(page.data(), BOUND(1, kPageBytes));
      checksum = mix(checksum, crc.checksum());
      image.process_bytes(page.data(), page.size());
    }
    boost::uuids::detail::sha1::digest_type digest;
    image.get_digest(digest);
    checksum = mix(checksum, digest[0]);
  }
  print_checksum(checksum);
  return 0;
}
