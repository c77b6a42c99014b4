// The dynamic loader holds a lock while it runs constructors, destructors and callbacks, so those
// are not preempted. If one waits, a task that needs the loader meanwhile waits under the
// scheduler.
#include <dlfcn.h>
#include <link.h>

#include <cstring>

#include "exec/preemption.h"
#include "host/repeatability.h"
#include "observers/search/deeds.h"
#include "observers/watchdog.h"
#include "platform/real_function.h"
#include "posix/call.h"
#include "posix/prebuilt/redirection.h"

namespace drts::posix {
namespace {

struct Loader {
  const host::Thread* owner = nullptr;
  uint32_t depth = 0;
};
constinit Loader loader;

bool is_taken() {
  // In the child of a fork, the owner may be gone.
  return loader.owner != nullptr && loader.owner != host::running() &&
         loader.owner->state != core::Task::State::kExited;
}

void enter_loader(const abi::Site* site) {
  // Leaving a Call may let another task in first.
  while (host::running() != nullptr && is_taken()) {
    const AtSite at(site);
    const Call call("the dynamic loader");
    if (is_taken()) {
      call.wait(&loader, "dynamic loader");
    }
  }
  exec::disable_preemption();
  if (host::running() != nullptr) {
    loader = {host::running(), loader.owner == host::running() ? loader.depth + 1 : 1};
  }
}

void leave_loader() {
  if (host::running() != nullptr) {
    redirect_prebuilt_code();
  }
  if (host::running() != nullptr && loader.owner == host::running() && --loader.depth == 0) {
    loader.owner = nullptr;
    if (host::has_background || host::scheduler.has_waiter(&loader)) {
      const Interlude interlude;
      while (host::scheduler.wake_one(&loader) != nullptr) {
      }
    }
  }
  exec::enable_preemption();
}

class InLoader {
 public:
  InLoader() { enter_loader(__drts_call_site); }
  InLoader(const InLoader&) = delete;
  InLoader& operator=(const InLoader&) = delete;
  ~InLoader() { leave_loader(); }
};

// Whether dlopen would search otherwise for the library at `caller` than for the executable.
bool depends_on_caller(const char* path, void* caller) {
  dl_find_object found{};
  if (path == nullptr || _dl_find_object(caller, &found) != 0 ||
      found.dlfo_link_map->l_name[0] == '\0') {
    return false;
  }
  return strchr(path, '/') == nullptr || strchr(path, '$') != nullptr;
}

// Whether a call that goes past this interceptor could block, or change the run, unseen.
bool must_be_seen(std::string_view name) {
  static constexpr auto kNames = std::to_array<const char*>({
#define DRTS_MODELLED(name) #name,
#define DRTS_OBSERVED(name)
#define DRTS_UNMODELLED(name, why) #name,
#include "drts/abi/calls.inc"
      "syscall"});
  return std::ranges::count(kNames, name) != 0;
}

// A library that is itself what an interceptor goes on to finds some later definition.
void check_symbol(const abi::Site* site, const char* name, const void* address) {
  if (address == nullptr || host::in_background != nullptr || !must_be_seen(name)) {
    return;
  }
  const void* const hidden = platform::find_in_libc(name);
  dlerror();  // The program's own look-up has succeeded.
  if (address == hidden) {
    host::mark_unrepeatable(
        Text<127>().format("dlsym gave libc's own %s, whose calls bypass drts", name).c_str(), site,
        "call it by its name, or look it up with RTLD_DEFAULT");
  }
}

}  // namespace

// The pass brackets the calls that instrumented code makes. This is for the others.
DRTS_INTERCEPTOR_AS(void*, dlopen, const char* path, int flags) {
  const auto real = DRTS_REAL_AS(void* (*)(const char*, int), "dlopen");
  if ((flags & RTLD_DEEPBIND) != 0) {
    host::note_outside_input("RTLD_DEEPBIND lets a library's calls bypass drts");
  }
  if (depends_on_caller(path, __builtin_return_address(0))) {
    [[clang::musttail]] return real(path, flags);
  }
  const InLoader in_loader;
  return real(path, flags);
}

DRTS_INTERCEPTOR int dlclose(void* library) noexcept {
  const InLoader in_loader;
  host::deeds::note_unloading(library);
  const int result = DRTS_REAL(dlclose)(library);
  host::watchdog::forget_last_calls();
  return result;
}

DRTS_INTERCEPTOR int dl_iterate_phdr(int (*visit)(dl_phdr_info*, size_t, void*), void* argument) {
  const exec::PreemptionDisabled disabled;
  return DRTS_REAL(dl_iterate_phdr)(visit, argument);
}

}  // namespace drts::posix

DRTS_EXPORT void __drts_enter_loader(const drts::abi::Site* site) {
  drts::posix::enter_loader(site);
}

DRTS_EXPORT void __drts_leave_loader() {
  drts::posix::leave_loader();
}

DRTS_EXPORT void __drts_found_symbol(const drts::abi::Site* site, const char* name, void* address) {
  drts::posix::check_symbol(site, name, address);
}
