// The `summary` option.
#pragma once

#include "exec/feature.h"

namespace drts::host {

struct Summary : exec::Feature {
  static void on_fork();
  static void on_end(exec::End& end);
};

}  // namespace drts::host
