// Duktape as a preempted task. Its script folds in a counter that a faster task advances, so the
// output changes if a preemption moves across one of its reads.
#include <duktape.c>  // NOLINT(bugprone-suspicious-include): Duktape ships as one source file.

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include <drts/drts.h>

// Array.sort and Math.random are seeded from the clock and an address, so those must repeat too.
static const char kScript[] =
    "var seen = 0;\n"
    "function note(value) { seen = (seen * 31 + value + beats()) % 1000000007; }\n"
    "function fibonacci(n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }\n"
    "for (var round = 0; round < 12; round++) {\n"
    "  var items = [];\n"
    "  for (var i = 0; i < 200; i++) items.push(Math.floor(Math.random() * 1000));\n"
    "  items.sort(function (a, b) { note(a); return a - b; });\n"
    "  note(JSON.stringify(items).replace(/1+/g, 'one').length);\n"
    "  try { null.field; } catch (error) { note(error.message.length); }\n"
    "  note(fibonacci(15));\n"
    "}\n"
    "seen;\n";

static atomic_uint beats;
static atomic_bool finished;

static void* beat(void* unused) {
  drts_set_period(DRTS_US(500), 0, 0);
  while (!finished) {
    ++beats;
    drts_wait_next_period();
  }
  return unused;
}

static duk_ret_t read_beats(duk_context* context) {
  duk_push_uint(context, beats);
  return 1;
}

int main(void) {
  pthread_t heart;
  duk_context* context = duk_create_heap_default();
  if (context == NULL || pthread_create(&heart, NULL, beat, NULL) != 0) {
    return 1;
  }
  duk_push_c_function(context, read_beats, 0);
  duk_put_global_string(context, "beats");
  const int status = duk_peval_string(context, kScript);
  printf("%s after %u beats\n", duk_safe_to_string(context, -1), beats);

  finished = true;
  pthread_join(heart, NULL);
  duk_destroy_heap(context);
  return status;
}
