// Whatever bytes a name has, the summary is JSON and a message stays on its line.
// RUN: %cc %s -o %t
// RUN: %exits 86 %virtual:summary=%t.json %t | FileCheck %s
// CHECK: WARNING: a"\??{{.*}} locks a mutex that it already holds at task-names.c
// RUN: /usr/bin/python3 -m json.tool %t.json | FileCheck %s --check-prefix=JSON
// JSON: "name": "a\"\\\n\u001b\u00e9\ufffd"
#include "testing.h"

int main(void) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  name_task("a\"\\\n\x1b\xc3\xa9\xff");
  pthread_mutex_lock(&mutex);
  pthread_mutex_lock(&mutex);
}
