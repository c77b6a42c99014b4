// With FTW_MOUNT, nftw stays on one file system in every kind of run. Programs count on that when
// they remove a tree.
// RUN: rm -rf %t && mkdir -p %t/tree/folder && cd %t && export TMPDIR=%t && %cc %s -o app
// RUN: touch tree/folder/old && ln -s /proc/version tree/folder/elsewhere
// RUN: %virtual ./app > out && rm tree/folder/new && sort out | FileCheck --match-full-lines %s
// RUN: %virtual:isolate=on ./app | sort | FileCheck --match-full-lines %s
// RUN: %virtual:record=rec ./app > out && sort out | FileCheck --match-full-lines %s
// RUN: rm -r tree && %virtual:replay=rec ./app | diff out -
// CHECK: tree
// CHECK-NEXT: tree/folder
// CHECK-NEXT: tree/folder/new
// CHECK-NEXT: tree/folder/old
#include <ftw.h>

#include "testing.h"

static int print(const char* path, const struct stat* status, int type, struct FTW* place) {
  (void)status, (void)type, (void)place;
  return puts(path) < 0;
}

int main(void) {
  EXPECT_OK(fclose(fopen("tree/folder/new", "w")));
  EXPECT_OK(nftw("tree", print, 4, FTW_MOUNT));
}
