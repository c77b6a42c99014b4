#include "wcei/json_text.h"

#include <nlohmann/json.hpp>

namespace drts::tool {
namespace {

using Handler = nlohmann::json::error_handler_t;

std::string dump(const std::string& text, Handler bad_bytes) {
  return nlohmann::json(text).dump(-1, ' ', false, bad_bytes);
}

}  // namespace

bool is_json_text(const std::string& text) {
  return dump(text, Handler::ignore) == dump(text, Handler::replace);
}

std::string json_string(const std::string& text) {
  return dump(text, Handler::replace);
}

}  // namespace drts::tool
