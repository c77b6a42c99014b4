// What a model charges a profiled run, beside what the run really took.
#pragma once

#include "model/functions.h"
#include "profile/profile.h"

namespace drts::tool {

// The model that the profile's schedule ran under.
Functions functions_of(const Profile& profile);

class Account {
 public:
  // Windows are of `unit_ns`.
  Account(const Profile& profile, const Functions& functions, int64_t unit_ns);

  // Virtual over real busy time.
  double ratio() const { return total_.charged / std::max(total_.needed, 1.0); }

  // That, and how often the median run falls behind the model.
  std::string headline() const;

  // Each task's share of a run of that length, and the lines that are charged most beyond their
  // real time.
  std::string tables(int64_t duration_ns) const;

 private:
  struct Times {
    double needed = 0;
    double charged = 0;

    void add(const Times& other) {
      needed += other.needed;
      charged += other.charged;
    }
  };

  void count_windows(const Profile& profile, const Functions& functions);
  std::string task_table(double duration) const;
  std::string line_table(double duration) const;

  int64_t unit_ns_;
  Times total_;
  std::map<std::string, Times> tasks_;
  std::map<std::pair<std::string, std::string>, Times> lines_;  // By task and place.
  int64_t windows_ = 0;
  int64_t windows_behind_ = 0;
};

}  // namespace drts::tool
