// Makes the runs of a search, as the fork server of drts/abi/explore.h does. Each is a new QEMU.
#pragma once

#include "firmware/subject.h"

namespace drts::tool::firmware {

// `descriptors` is the value of abi::explore::kVariable. Returns when the search has ended.
int serve_search(const Subject& subject, const std::string& descriptors);

}  // namespace drts::tool::firmware
