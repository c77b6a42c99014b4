// The findings for a run or a task set, together with what a profile adds to them.
#pragma once

#include "analysis/findings.h"
#include "wcei/long_calls.h"

namespace drts::tool {

struct Judgement {
  Findings findings;
  std::vector<Blocker> blockers;
};

// `profile` may be null. Both throw Error if there is nothing to judge.
Judgement judge_run(const Timeline& timeline, const Functions& functions, const Profile* profile);
Judgement judge_set(TaskSet set, const Profile* profile);

}  // namespace drts::tool
