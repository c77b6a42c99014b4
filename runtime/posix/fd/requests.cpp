#include "posix/fd/requests.h"

#include <linux/if_tun.h>
#include <linux/serial.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <optional>

namespace drts::posix {
namespace {

// Of a struct ifreq, the part that all but one request use. It is the same on every target.
constexpr size_t kInterfaceSize = IFNAMSIZ + sizeof(sockaddr);

// The kernel's struct termios, which is shorter than libc's.
constexpr size_t kTerminalSize = 36;

size_t size_in_number(unsigned long request) {
  return (_IOC_DIR(request) & _IOC_READ) != 0 ? _IOC_SIZE(request) : 0;
}

// For the requests whose number does not tell the truth. None of them writes anywhere else.
std::optional<size_t> listed_size(unsigned long request) {
  switch (request) {
    case FIONREAD:
    case TIOCOUTQ:
    case TIOCMGET:
    case TIOCGPGRP:
    case TIOCGETD:
    case TIOCGSID:
    case TIOCGSOFTCAR:
    case TIOCSERGETLSR:
    case FIOGETOWN:
    case SIOCGPGRP:
    case SIOCATMARK:
    case SIOCOUTQNSD:
      return sizeof(int);
    case TIOCGWINSZ:
      return sizeof(winsize);
    case TCGETS:
    case TIOCGLCKTRMIOS:
      return kTerminalSize;
    case TIOCGSERIAL:
      return sizeof(serial_struct);
    case TIOCGICOUNT:
      return sizeof(serial_icounter_struct);
    case TIOCGRS485:
    case TIOCSRS485:
      return sizeof(serial_rs485);
    case SIOCGSTAMP_OLD:
    case SIOCGSTAMPNS_OLD:
      return 2 * sizeof(long);
    case SIOCGARP:
      return sizeof(arpreq);
    case SIOCGIFMAP:
      return sizeof(ifreq);
    case SIOCGIFINDEX:
    case SIOCGIFADDR:
    case SIOCGIFFLAGS:
    case SIOCGIFHWADDR:
    case SIOCGIFMTU:
    case SIOCGIFNETMASK:
    case SIOCGIFBRDADDR:
    case SIOCGIFNAME:
    case SIOCGIFDSTADDR:
    case SIOCGIFMETRIC:
    case SIOCGIFTXQLEN:
    case TUNGETIFF:
    case TUNSETIFF:
      return kInterfaceSize;
    case FIONBIO:
    case FIOASYNC:
    case FIOCLEX:
    case FIONCLEX:
    case FIOSETOWN:
    case SIOCSPGRP:
    case TCSETS:
    case TCSETSW:
    case TCSETSF:
    case TCSBRK:
    case TCSBRKP:
    case TCXONC:
    case TCFLSH:
    case TIOCEXCL:
    case TIOCNXCL:
    case TIOCSCTTY:
    case TIOCNOTTY:
    case TIOCSPGRP:
    case TIOCSWINSZ:
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC:
    case TIOCMIWAIT:
    case TIOCSBRK:
    case TIOCCBRK:
    case TIOCSETD:
    case TIOCSSERIAL:
    case TIOCSSOFTCAR:
    case TIOCPKT:
    case SIOCSIFADDR:
    case SIOCSIFFLAGS:
    case SIOCSIFHWADDR:
    case SIOCSIFMTU:
    case SIOCSIFNETMASK:
    case SIOCSIFBRDADDR:
    case SIOCSIFDSTADDR:
    case SIOCSIFTXQLEN:
    case SIOCSIFNAME:
    case SIOCADDMULTI:
    case SIOCDELMULTI:
    case SIOCADDRT:
    case SIOCDELRT:
    case SIOCSARP:
    case SIOCDARP:
      return 0;
    default:
      return std::nullopt;
  }
}

bool is_for_terminal(unsigned long request) {
  return _IOC_TYPE(request) == 'T';
}

// Whether any word of it is the address of some memory.
bool holds_pointer(const void* data, size_t size) {
  const int saved_errno = errno;
  const auto page_size = static_cast<uintptr_t>(getpagesize());
  bool found = false;
  for (size_t at = 0; !found && at + sizeof(uintptr_t) <= size; at += sizeof(uintptr_t)) {
    uintptr_t word = 0;
    memcpy(&word, static_cast<const char*>(data) + at, sizeof word);
    unsigned char is_resident = 0;
    found = word >= page_size &&
            mincore(std::bit_cast<void*>(word - word % page_size), 1, &is_resident) == 0;
  }
  errno = saved_errno;
  return found;
}

}  // namespace

size_t output_size(unsigned long request) {
  return listed_size(request).value_or(size_in_number(request));
}

size_t output_size_in_version_1(unsigned long request) {
  constexpr auto kListed = std::to_array<unsigned long>(
      {FIONREAD, TIOCOUTQ, TIOCMGET, TIOCGPGRP, TIOCGETD, TIOCGWINSZ, SIOCGIFINDEX, SIOCGIFADDR,
       SIOCGIFFLAGS, SIOCGIFHWADDR, SIOCGIFMTU, SIOCGIFNETMASK, SIOCGIFBRDADDR, SIOCGIFNAME});
  return std::ranges::count(kListed, request) != 0 ? output_size(request) : size_in_number(request);
}

// A request that only writes to the device may still carry pointers to buffers that the driver
// fills, as SPI_IOC_MESSAGE does. No request for a terminal does so.
bool may_give_more(unsigned long request, const void* argument) {
  if (listed_size(request)) {
    return false;
  }
  if (size_in_number(request) == 0) {
    return !is_for_terminal(request) || _IOC_DIR(request) != _IOC_WRITE;
  }
  return argument != nullptr && holds_pointer(argument, size_in_number(request));
}

bool is_steady(unsigned long request) {
  constexpr unsigned long kSocket = 0x89;
  constexpr auto kChanging = std::to_array<unsigned long>(
      {FIONREAD, TIOCOUTQ, TIOCMGET, TIOCMIWAIT, TIOCGICOUNT, TIOCSERGETLSR, SIOCATMARK,
       SIOCOUTQNSD, SIOCGSTAMP_OLD, SIOCGSTAMPNS_OLD, SIOCGSTAMP_NEW, SIOCGSTAMPNS_NEW});
  return (is_for_terminal(request) || _IOC_TYPE(request) == kSocket) &&
         std::ranges::count(kChanging, request) == 0;
}

bool changes_file(unsigned long request) {
  return _IOC_DIR(request) == _IOC_WRITE && !is_for_terminal(request);
}

}  // namespace drts::posix
