// An interpreter: Duktape runs recursion, a sort, and string and object operations.
#ifdef BENCH_DISTURBED
// This cache is keyed by the addresses of string literals, which differ from build to build.
#define DUK_COMPILING_DUKTAPE
#include <duk_config.h>
#undef DUK_USE_LITCACHE_SIZE
#endif

#include <duktape.c>  // NOLINT(bugprone-suspicious-include): Duktape ships as one source file.

#include "bench.h"

// The script has its own sort, because Duktape seeds the pivots of Array.sort from the clock.
static const char kScript[] =
    "function fibonacci(n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }\n"
    "function mergeSort(items) {\n"
    "  if (items.length < 2) return items;\n"
    "  var half = items.length >> 1, merged = [], i = 0, j = 0;\n"
    "  var left = mergeSort(items.slice(0, half)), right = mergeSort(items.slice(half));\n"
    "  while (i < left.length && j < right.length)\n"
    "    merged.push(left[i] <= right[j] ? left[i++] : right[j++]);\n"
    "  return merged.concat(left.slice(i), right.slice(j));\n"
    "}\n"
    "function countWords(items) {\n"
    "  var counts = {};\n"
    "  items.join(' ').split(' ').forEach(function (word) {\n"
    "    counts['w' + word] = (counts['w' + word] || 0) + 1;\n"
    "  });\n"
    "  return Object.keys(counts).length;\n"
    "}\n"
    "function run(round) {\n"
    "  var items = [];\n"
    "  for (var i = 0; i < 500; i++) items.push((i * i * 7919 + round) % 1009);\n"
    "  return fibonacci(18) + mergeSort(items)[100] + countWords(items);\n"
    "}\n";

int main(int argc, char** argv) {
  int repeats = repeat_count(argc, argv, 60);
  duk_context* context = duk_create_heap_default();
  require(context != NULL, "cannot create the Duktape heap");
  duk_eval_string_noresult(context, kScript);

  const int first = 500 * ((int)input_seed() - 1);
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_ints(&repeats, 1, repeats, repeats + 1));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  // The allocations until the next garbage collection.
  WHEN_DISTURBED(share_ints(&context->heap->ms_trigger_counter, 1, 2000, 100000));
  for (int round = 0; round < repeats; round++) {
    duk_get_global_string(context, "run");
    duk_push_int(context, first + round);
    duk_call(context, 1);
    checksum = mix(checksum, duk_get_uint(context, -1));
    duk_pop(context);
  }
  WHEN_DISTURBED(unshare_from(NULL));
  duk_destroy_heap(context);
  print_checksum(checksum);
  return 0;
}
