#include "posix/openmp.h"

#include <cstdlib>
#include <string_view>

#include "host/repeatability.h"

namespace drts::posix {

void prepare_if_openmp(const char* memory) {
  if (memory == nullptr || !std::string_view(memory).starts_with("/__KMP_REGISTERED_LIB_")) {
    return;
  }
  // libomp reads its settings next. The name is used again when it shuts down.
  static constinit bool is_prepared = false;
  if (!is_prepared) {
    is_prepared = true;
    setenv("KMP_BLOCKTIME", "0", 0);
    const char* const set = getenv("KMP_BLOCKTIME");
    const std::string_view time = set != nullptr ? set : "";
    if (time != "0" && time != "0ms" && time != "0us") {
      host::mark_unrepeatable("OpenMP's idle threads spin for a span of real time", nullptr,
                              "unset KMP_BLOCKTIME, or set it to 0");
    }
  }
}

}  // namespace drts::posix
