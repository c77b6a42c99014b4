// Each function feeds one input to a parser, and aborts if the outcome breaks a promise.
#pragma once

#include <string>
#include <string_view>

namespace drts::fuzz {

void fuzz_options(std::string_view bytes);
void fuzz_model(std::string_view bytes);
void fuzz_weights(std::string_view bytes);
void fuzz_prices(std::string_view bytes);
void fuzz_phases(std::string_view bytes);
void fuzz_task_set(std::string_view bytes);
void fuzz_schedule(std::string_view bytes);
void fuzz_ignore_list(std::string_view bytes);

void fuzz_trace(std::string_view bytes);
void fuzz_recording(std::string_view bytes);
void fuzz_profile(std::string_view bytes);
void fuzz_instructions(std::string_view bytes);

void fuzz_firmware_log(std::string_view bytes);
void fuzz_linker_script(std::string_view bytes);

// The path of a file that holds these bytes, until the next call.
const std::string& file_of(std::string_view bytes);

void require(bool holds, const char* promise);

}  // namespace drts::fuzz
