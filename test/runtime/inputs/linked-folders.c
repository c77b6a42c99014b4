// nftw enters each folder once, however many links lead to it, in every kind of run. It fails at a
// link that leads to itself. The first run has libc's own nftw.
// RUN: rm -rf %t && mkdir -p %t/tree %t/ring && cd %t && export TMPDIR=%t && %cc %s -o app
// RUN: mkdir $(seq -f tree/%%g 600) && for i in 1 2; do ln -s $(seq -f ../%%g 600) tree/$i; done
// RUN: ln -s self ring/self
// RUN: %virtual ./app
// RUN: %virtual:isolate=on ./app
// RUN: %virtual:record=rec ./app
// RUN: rm -r tree ring && %virtual:replay=rec ./app
#include <ftw.h>

#include "testing.h"

static int folders;

static int count(const char* path, const struct stat* status, int type, struct FTW* place) {
  (void)path, (void)status, (void)place;
  folders += type == FTW_D;
  return 0;
}

int main(void) {
  EXPECT_OK(fclose(fopen("tree/3/new", "w")));
  EXPECT_OK(nftw("tree", count, 4, 0));
  EXPECT_EQ(folders, 601);
  EXPECT_ERRNO(nftw("ring", count, 4, 0), ELOOP);
  EXPECT_ERRNO(nftw("ring/self", count, 4, 0), ELOOP);
  EXPECT_OK(nftw("ring", count, 4, FTW_PHYS));
}
