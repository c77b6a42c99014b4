// Each repeat is a job that sends itself a datagram over loopback, receives it, and works on it.
// Usage: datagrams REPEATS BYTES STEPS
#include <arpa/inet.h>
#include <poll.h>
#include <unistd.h>

#include "../programs/bench.h"

int main(int argc, char** argv) {
  require(argc == 4, "usage: datagrams REPEATS BYTES STEPS");
  const int repeats = repeat_count(2, argv, 0);
  const size_t size = strtoul(argv[2], NULL, 10);
  const long steps = strtol(argv[3], NULL, 10);
  static unsigned char data[1500];
  require(size <= sizeof data, "the datagram is too large");

  struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t address_size = sizeof address;
  struct pollfd port = {socket(AF_INET, SOCK_DGRAM, 0), POLLIN, 0};
  require(bind(port.fd, (struct sockaddr*)&address, address_size) == 0 &&
              getsockname(port.fd, (struct sockaddr*)&address, &address_size) == 0 &&
              connect(port.fd, (struct sockaddr*)&address, address_size) == 0,
          "cannot use loopback");

  uint64_t state = 1;
  for (int i = 0; i < repeats; i++) {
    data[0] = (unsigned char)state;
    require(send(port.fd, data, size, 0) == (ssize_t)size && poll(&port, 1, -1) == 1 &&
                recv(port.fd, data, size, 0) == (ssize_t)size,
            "a datagram was lost");
    for (long step = 0; step <= steps; step++) {
      state = (state ^ state >> 29) * 6364136223846793005U + data[0];
    }
    usleep(1000);
  }
  print_checksum(state);
  return 0;
}
