#include "profile/tally_reader.h"

#include <cstring>
#include <filesystem>
#include <map>
#include <unordered_map>
#include <utility>

#include "trace/reader.h"

namespace drts::tool {
namespace {

// The fewest last components that tell each file from the others, so that a prices file holds in
// any folder. Paths that lead to one file count as one.
std::map<std::string, std::string> short_names(
    const std::map<std::string, std::string>& real_paths) {
  std::map<std::string_view, std::vector<std::string_view>> by_base_name;
  for (const auto& [path, real] : real_paths) {
    by_base_name[base_name(path)].push_back(path);
  }
  std::map<std::string, std::string> names;
  for (const auto& [path, real] : real_paths) {
    size_t start = path.size() - base_name(path).size();
    const auto is_confused = [&, &path = path, &real = real](std::string_view other) {
      return real_paths.at(std::string(other)) != real && other.ends_with(slice(path, start - 1));
    };
    while (start > 1 && std::ranges::any_of(by_base_name[base_name(path)], is_confused)) {
      start = path.rfind('/', start - 2) + 1;
    }
    names[path] = path.substr(start);
  }
  return names;
}

class TallyReader {
 public:
  explicit TallyReader(Profile& profile) : profile_(profile) {}

  bool read(const std::string& trace) {
    TraceReader reader(trace);
    size_t index = 0;
    while (const std::optional<Record> record = reader.next()) {
      if (const auto* place = std::get_if<trace::Place>(&record->body)) {
        add_place(*place, record->text);
      } else if (std::holds_alternative<trace::Tallies>(record->body)) {
        add_entries(record->text);
      } else if (const auto* timed = std::get_if<trace::Interval>(&record->body)) {
        if (index == profile_.intervals.size() ||
            timed->length != profile_.intervals[index].ticks) {
          return false;
        }
        for (const auto& [place_index, tally] : std::exchange(pending_, {})) {
          profile_.intervals[index].tallies.push_back(tally);
        }
        ++index;
      }
    }
    const std::map<std::string, std::string> names = short_names(real_paths_);
    for (Profile::Place& place : profile_.places) {
      place.key.file = names.at(place.key.file);
    }
    return index == profile_.intervals.size();
  }

 private:
  void add_place(const trace::Place& record, std::string_view names) {
    const Profile::Place& place = listed_[record.place] = {place_key_of(names),
                                                           record.line,
                                                           record.size,
                                                           record.is_sized != 0,
                                                           {record.factor, record.each}};
    if (const auto [entry, is_new] = real_paths_.try_emplace(place.key.file); is_new) {
      std::error_code absent;
      const std::filesystem::path real = std::filesystem::canonical(place.key.file, absent);
      entry->second = absent ? place.key.file : real.string();
    }
  }

  // Each object has its own tally for an inline function.
  void add_entries(std::string_view bytes) {
    for (Profile::Tally entry{}; bytes.size() >= sizeof entry; bytes.remove_prefix(sizeof entry)) {
      std::memcpy(&entry, bytes.data(), sizeof entry);
      const auto place = listed_.find(entry.place);
      if (place == listed_.end()) {
        continue;
      }
      const auto [known, is_new] = index_of_id_.try_emplace(entry.place);
      if (is_new) {
        const auto [shared, is_first] =
            index_of_key_.try_emplace(place->second.key, profile_.places.size());
        if (is_first) {
          profile_.places.push_back(place->second);
        }
        known->second = shared->second;
      }
      Profile::Tally& sum = pending_[known->second];
      sum = {known->second, sum.work + entry.work, sum.count + entry.count,
             sum.library_ns + entry.library_ns};
    }
  }

  Profile& profile_;
  std::unordered_map<uint32_t, Profile::Place> listed_;
  std::unordered_map<uint32_t, uint32_t> index_of_id_;
  std::map<PlaceKey, uint32_t> index_of_key_;
  std::map<std::string, std::string> real_paths_;
  std::map<uint32_t, Profile::Tally> pending_;
};

}  // namespace

PlaceKey place_key_of(std::string_view names) {
  PlaceKey key;
  for (std::string* field : {&key.file, &key.function, &key.at}) {
    *field = slice(names, 0, names.find('\0'));
    names = slice(names, field->size() + 1);
  }
  return key;
}

bool read_tallies(const std::string& trace, Profile& profile) {
  return TallyReader(profile).read(trace);
}

}  // namespace drts::tool
