#include "posix/fd/socket_address.h"

#include <netinet/in.h>
#include <sys/un.h>

#include <cstring>

#include "host/state.h"
#include "platform/real_function.h"
#include "sandbox/files.h"
#include "sandbox/folder.h"

namespace drts::posix {
namespace {

constexpr size_t kPorts = size_t{1} << 16;
constexpr size_t kNameOffset = offsetof(sockaddr_un, sun_path);

// Above those that Linux chooses.
constexpr uint32_t kFirstShownPort = 61'000;

struct Ports {
  std::array<bool, kPorts> is_own;
  // 0 where the two are the same.
  std::array<uint16_t, kPorts> shown_of;
  std::array<uint16_t, kPorts> real_of;
  uint32_t chosen;
};

// For streams and for datagrams. A port stays the process's own after its socket is closed, since
// data that was sent from it may still arrive.
constinit std::array<Ports, 2> all_ports{};
constinit std::array<uint64_t, 256> own_names{};
constinit size_t names_noted = 0;

Ports& ports_for(bool is_datagram) {
  return all_ports[is_datagram ? 1 : 0];
}

}  // namespace

SocketAddress::SocketAddress(const void* given, socklen_t size) : size_(size) {
  if (given != nullptr) {
    std::memcpy(&storage_, given, std::min<size_t>(size, sizeof storage_));
  }
}

SocketAddress SocketAddress::of(int fd) {
  SocketAddress address;
  const int saved_errno = errno;
  DRTS_REAL(getsockname)(fd, address.get(), &address.size_);
  errno = saved_errno;
  return address;
}

void SocketAddress::copy_to(void* buffer, socklen_t* size) const {
  if (buffer != nullptr && size != nullptr) {
    std::memcpy(buffer, &storage_, std::min<size_t>({*size, size_, sizeof storage_}));
    *size = size_;
  }
}

bool SocketAddress::is_internet() const {
  return storage_.ss_family == AF_INET || storage_.ss_family == AF_INET6;
}

bool SocketAddress::is_this_host() const {
  const in6_addr& wide = reinterpret_cast<const sockaddr_in6&>(storage_).sin6_addr;
  if (storage_.ss_family == AF_INET6 && !IN6_IS_ADDR_V4MAPPED(&wide)) {
    return IN6_IS_ADDR_LOOPBACK(&wide) || IN6_IS_ADDR_UNSPECIFIED(&wide);
  }
  const uint32_t host = ntohl(storage_.ss_family == AF_INET6
                                  ? wide.s6_addr32[3]
                                  : reinterpret_cast<const sockaddr_in&>(storage_).sin_addr.s_addr);
  return is_internet() && (host == INADDR_ANY || host >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET);
}

// It has the same place in both families.
uint16_t SocketAddress::port() const {
  return is_internet() ? ntohs(reinterpret_cast<const sockaddr_in&>(storage_).sin_port) : 0;
}

void SocketAddress::set_port(uint16_t port) {
  reinterpret_cast<sockaddr_in&>(storage_).sin_port = htons(port);
}

std::string_view SocketAddress::name() const {
  if (storage_.ss_family != AF_UNIX || size_ <= kNameOffset) {
    return {};
  }
  const std::string_view all(reinterpret_cast<const char*>(&storage_) + kNameOffset,
                             std::min<size_t>(size_, sizeof(sockaddr_un)) - kNameOffset);
  return all[0] != '\0' ? slice(all, 0, all.find('\0')) : all;
}

uint64_t SocketAddress::hash() const {
  const std::string_view bytes(reinterpret_cast<const char*>(&storage_),
                               std::min<size_t>(size_, sizeof storage_));
  return hash_text(storage_.ss_family == AF_UNIX ? name()
                   : storage_.ss_family == AF_INET
                       ? slice(bytes, 0, offsetof(sockaddr_in, sin_zero))
                   : is_internet() ? slice(bytes, 0, offsetof(sockaddr_in6, sin6_scope_id))
                                   : slice(bytes, 0, 2 * sizeof(uint32_t)));
}

int SocketAddress::set_path(std::string_view path) {
  if (path.size() >= sizeof(sockaddr_un::sun_path)) {
    return -ENAMETOOLONG;
  }
  *std::ranges::copy(path, reinterpret_cast<sockaddr_un&>(storage_).sun_path).out = '\0';
  size_ = static_cast<socklen_t>(kNameOffset + path.size() + 1);
  return 0;
}

__attribute__((noinline)) int SocketAddress::route(bool creates) {
  const sandbox::Path path(name());
  const sandbox::Route route(AT_FDCWD, path.c_str(),
                             creates ? sandbox::Use::kCreate : sandbox::Use::kRead, !creates);
  if (route.error() != 0) {
    return route.error() == -EEXIST ? -EADDRINUSE : route.error();
  }
  return set_path(route.path());
}

int SocketAddress::make_real_to_bind(bool is_datagram) {
  if (!host::options.isolate.on) {
    return 0;
  }
  // The runs of a search go side by side, so each lets Linux choose a free port.
  if (!host::options.schedule.empty() && is_this_host()) {
    set_port(ports_for(is_datagram).real_of[port()]);
  }
  return has_path() ? route(true) : 0;
}

int SocketAddress::make_real(bool is_datagram) {
  if (const uint16_t real = ports_for(is_datagram).real_of[port()]; real != 0 && is_this_host()) {
    set_port(real);
  }
  return host::options.isolate.on && has_path() ? route(false) : 0;
}

__attribute__((noinline)) void SocketAddress::make_shown(bool is_datagram) {
  if (const uint16_t shown = ports_for(is_datagram).shown_of[port()];
      shown != 0 && is_this_host()) {
    set_port(shown);
  }
  if (host::options.isolate.on && has_path()) {
    if (sandbox::Path path(name()); sandbox::strip_folder(path)) {
      set_path(path.view());
    }
  }
}

void SocketAddress::note_own(bool is_datagram, uint16_t wanted) const {
  if (!name().empty()) {
    own_names[names_noted++ % own_names.size()] = hash();
  }
  if (port() == 0) {
    return;
  }
  Ports& ports = ports_for(is_datagram);
  ports.is_own[port()] = true;
  if (host::options.isolate.on) {
    const auto shown = static_cast<uint16_t>(
        wanted != 0 ? wanted : kFirstShownPort + ports.chosen++ % (kPorts - kFirstShownPort));
    ports.real_of[std::exchange(ports.shown_of[port()], shown)] = 0;
    ports.real_of[shown] = port();
  }
}

bool SocketAddress::is_own(bool is_datagram) const {
  return is_internet() ? is_this_host() && ports_for(is_datagram).is_own[port()]
                       : std::ranges::count(own_names, hash()) != 0;
}

}  // namespace drts::posix
