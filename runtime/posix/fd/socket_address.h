// A socket's address, as the program sees it or as the kernel does.
//
// They differ in an isolated run. There the ports that Linux chooses are shown as a fixed series, a
// search binds no port of the machine's, and a path leads to the run's private files.
#pragma once

#include <sys/socket.h>

#include <cstdint>
#include <string_view>

namespace drts::posix {

class SocketAddress {
 public:
  SocketAddress() = default;
  SocketAddress(const void* given, socklen_t size);

  // That of the socket itself.
  static SocketAddress of(int fd);

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage_); }
  socklen_t& size() { return size_; }

  // As the kernel fills in a buffer of `*size` bytes.
  void copy_to(void* buffer, socklen_t* size) const;

  bool is_internet() const;
  // Loopback, or any address.
  bool is_this_host() const;
  uint16_t port() const;
  // A Unix socket's. Empty if it has none.
  std::string_view name() const;
  // What tells it from others, without any padding.
  uint64_t hash() const;

  // For bind, and for the calls that name a peer. Each gives 0 or -errno.
  int make_real_to_bind(bool is_datagram);
  int make_real(bool is_datagram);
  void make_shown(bool is_datagram);

  // The kernel has given a socket this address. `wanted` is the port that the program asked for.
  void note_own(bool is_datagram, uint16_t wanted = 0) const;
  bool is_own(bool is_datagram) const;

 private:
  void set_port(uint16_t port);
  bool has_path() const { return !name().empty() && name()[0] != '\0'; }
  int set_path(std::string_view path);
  int route(bool creates);

  sockaddr_storage storage_{};
  socklen_t size_ = sizeof storage_;
};

}  // namespace drts::posix
