// Whatever a task or a phase is called, each file that drts writes stays well formed.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: drts-clang -O1 -D_GNU_SOURCE %s -o program
// RUN: drts run --clock virtual --trace trace --summary summary.json -- ./program
// RUN: drts profile --clock virtual --runs 1 -o profile -- ./program
// RUN: drts fit profile -o model.json || test $? = 1
// RUN: drts analyze trace -o tasks.json --json > analysis.json
// RUN: drts report trace --profile profile -o page.html
// RUN: %exits 1 drts explore --runs 1 -o schedule.json --json result.json --junit result.xml -- ./program hang
// RUN: %python -c 'import json, sys; [json.load(open(f, encoding="utf-8")) for f in sys.argv[1:]]' *.json
// RUN: %python -c 'import xml.dom.minidom as dom; dom.parse("result.xml")'
// RUN: grep -aF '&#60;/script&#62;&#34;' result.xml
// RUN: grep -aF '\u003c/script>\"' page.html
// RUN: not grep -aF '</script>"' page.html
//
// And drts reads its own files again.
// RUN: drts run --clock virtual --model model.json -- ./program
// RUN: drts analyze tasks.json
// RUN: %exits 86 drts replay schedule.json -- ./program hang
#include <drts/drts.h>
#include <pthread.h>
#include <semaphore.h>

volatile int sink;

int main(int argc, char** argv) {
  (void)argv;
  pthread_setname_np(pthread_self(), "</script>\"\n\x1b&\xc3");
  drts_set_period(DRTS_MS(10), 0, 0);
  for (int job = 0; job < 4; job++) {
    drts_phase("]]>'\\\r<!--\xff");
    for (int i = 0; i < 200000; i++) {
      sink = i;
    }
    drts_wait_next_period();
  }
  sem_t never;
  sem_init(&never, 0, 0);
  return argc > 1 ? sem_wait(&never) : 0;
}
