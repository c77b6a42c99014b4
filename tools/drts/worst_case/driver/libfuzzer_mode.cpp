#include "libfuzzer_mode.h"

#include <algorithm>
#include <string>
#include <string_view>

#include "harness.h"
#include "libfuzzer.h"
#include "mutator.h"

extern "C" void __drts_begin_fuzzing(bool for_workers);

namespace drts::worst_case {
namespace {

// Each name stands between spaces. Other flags are the harness's own.
constexpr std::string_view kFlags =
    " analyze_dict artifact_prefix cleanse_crash close_fd_mask collect_data_flow"
    " create_missing_dirs cross_over cross_over_uniform_dist data_flow_trace detect_leaks dict"
    " dump_coverage entropic entropic_feature_frequency_threshold"
    " entropic_number_of_rarest_features entropic_scale_per_exec_time error_exitcode"
    " exact_artifact_path exit_on_item exit_on_src_pos features_dir focus_function fork"
    " fork_corpus_groups handle_abrt handle_bus handle_fpe handle_ill handle_int handle_segv"
    " handle_term handle_usr1 handle_usr2 handle_xfsz help ignore_crashes ignore_ooms"
    " ignore_remaining_args ignore_timeouts jobs keep_seed len_control malloc_limit_mb max_len"
    " max_total_time merge merge_control_file merge_inner minimize_crash"
    " minimize_crash_internal_step mutate_depth mutation_graph_file only_ascii prefer_small"
    " print_corpus_stats print_coverage print_final_stats print_full_coverage print_funcs print_pcs"
    " purge_allocator_interval reduce_depth reduce_inputs reload report_slow_units rss_limit_mb"
    " runs seed seed_inputs set_cover_merge shrink shuffle stop_file timeout timeout_exitcode"
    " trace_malloc use_cmp use_counters use_memmem use_value_profile verbosity workers ";

// With these, the process only starts others.
constexpr std::string_view kWorkerFlags = " fork jobs ";

bool has_flag(std::span<char* const> arguments, std::string_view names) {
  return std::ranges::any_of(arguments.subspan(1), [&](std::string_view word) {
    const size_t equals = word.find('=');
    return word.starts_with('-') && equals != std::string_view::npos &&
           names.find(' ' + std::string(word.substr(1, equals - 1)) + ' ') !=
               std::string_view::npos;
  });
}

int test(const uint8_t* data, size_t size) {
  begin_input();
  return LLVMFuzzerTestOneInput(data, size);
}

}  // namespace

bool asks_for_libfuzzer(std::span<char* const> arguments) {
  return arguments.size() == 1 || (has_flag(arguments, kFlags) &&
                                   std::ranges::count(arguments, std::string_view("-inputs")) == 0);
}

int run_libfuzzer(std::span<char* const> arguments) {
  std::vector<char*> words(arguments.begin(), arguments.end());
  // libFuzzer turns off this default when there is a custom mutator, and it takes the driver's for
  // one.
  std::string length_control = "-len_control=100";
  if (!Mutator::is_custom() && !has_flag(arguments, " len_control ")) {
    words.insert(words.begin() + 1, length_control.data());
  }
  auto argc = static_cast<int>(words.size());
  words.push_back(nullptr);
  char** argv = words.data();

  __drts_begin_fuzzing(has_flag(arguments, kWorkerFlags));
  __drts_covering = true;
  return LLVMFuzzerRunDriver(&argc, &argv, test);
}

}  // namespace drts::worst_case
