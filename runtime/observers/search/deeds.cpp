#include "observers/search/deeds.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "host/state.h"
#include "observers/search/access_log.h"
#include "platform/call_chain.h"
#include "platform/system_call.h"
#include "platform/thread_state.h"

namespace drts::host::deeds {

constinit bool is_on = false;

namespace {

namespace explore = abi::explore;

// The last ones.
constinit std::array<platform::Image, 64> unloaded{};
constinit size_t unloadings = 0;

}  // namespace

void note_descriptor(int fd, bool changes) {
  if (is_on && fd >= 0) {
    access_log::note_event(changes ? "open" : nullptr, true,
                           explore::kDescriptors + static_cast<uint64_t>(fd), changes);
  }
}

void note_signal_sent(int signal) {
  if (is_on) {
    access_log::note_event(nullptr, true, explore::kSignals + static_cast<uint64_t>(signal), true);
  }
}

void note_signal_taken(int signal) {
  if (is_on) {
    access_log::note_event(explore::kTakesSignal, false,
                           explore::kSignals + static_cast<uint64_t>(signal), true);
  }
}

void note_unloading(void* library) {
  if (link_map* map = nullptr; is_on && dlinfo(library, RTLD_DI_LINKMAP, &map) == 0) {
    Text<PATH_MAX> path;
    const platform::Image image = platform::find_image(map->l_ld, path);
    unloaded[unloadings++ % unloaded.size()] = image;
    access_log::note_event("dlclose", false, image.begin, true);
  }
}

void note_fault(const void* address) {
  const auto place = reinterpret_cast<uintptr_t>(address);
  for (const platform::Image& image : unloaded) {
    if (is_on && image.begin <= place && place < image.end) {
      access_log::observation().unloaded_library = image.begin;
    }
  }
}

// The argument may be anything, so it asks the kernel for each word.
void note_origin(uint32_t task, const void* argument) {
  if (!is_on) {
    return;
  }
  explore::Origin origin{.task = task, .type = 0, .functions = {}};
  auto* function = origin.functions.begin();
  for (size_t i = 0; i < origin.kWords && function != origin.functions.end(); ++i) {
    uintptr_t word = 0;
    const iovec to{&word, sizeof word};
    const iovec from{const_cast<uintptr_t*>(static_cast<const uintptr_t*>(argument) + i),
                     sizeof word};
    platform::system_call(SYS_process_vm_readv, process_id, &to, 1, &from, 1, 0);
    if (i == 0) {
      origin.type = word;
    } else if (platform::is_in_executable_code(word)) {
      *function++ = word;
    }
  }
  access_log::observation().origins.add(origin);
}

}  // namespace drts::host::deeds
