// getaddrinfo and getnameinfo, which are repeatable as long as they only convert an address.
#include <netdb.h>

#include "host/export.h"
#include "host/repeatability.h"
#include "observers/intervals.h"
#include "platform/real_function.h"

namespace drts::posix {

DRTS_INTERCEPTOR int getaddrinfo(const char* node, const char* service, const addrinfo* hints,
                                 addrinfo** result) {
  addrinfo numeric{};
  numeric.ai_flags = AI_V4MAPPED | AI_ADDRCONFIG;
  if (hints != nullptr) {
    numeric = *hints;
  }
  const bool may_ask = node != nullptr && (numeric.ai_flags & AI_NUMERICHOST) == 0;
  numeric.ai_flags |= AI_NUMERICHOST;
  const int error = DRTS_REAL(getaddrinfo)(node, service, &numeric, result);
  if (error != EAI_NONAME || !may_ask) {
    return error;
  }
  host::note_outside_input("getaddrinfo waits for a name server outside the schedule");
  host::note_uncounted_time();
  return DRTS_REAL(getaddrinfo)(node, service, hints, result);
}

DRTS_INTERCEPTOR int getnameinfo(const sockaddr* address, socklen_t size, char* host,
                                 socklen_t host_size, char* service, socklen_t service_size,
                                 int flags) {
  if (host != nullptr && host_size != 0 && (flags & NI_NUMERICHOST) == 0) {
    host::note_outside_input("getnameinfo waits for a name server outside the schedule");
    host::note_uncounted_time();
  }
  return DRTS_REAL(getnameinfo)(address, size, host, host_size, service, service_size, flags);
}

}  // namespace drts::posix
