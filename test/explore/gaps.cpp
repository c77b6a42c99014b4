// A search that finds no failure says what it has not looked at.
// RUN: drts-clang++ -std=c++17 -O1 --drts-preempt=access %s -o %t.17
// RUN: drts-clang++ -std=c++20 -O1 --drts-preempt=access %s -o %t.20
// DEFINE: %{search} = %explore --runs 4 -o %t.drts < /dev/null
// RUN: %{search} -- %t.17 | FileCheck %s --check-prefixes=CHECK,STRING
// RUN: %{search} --strategy seeds -- %t.17 | FileCheck %s --check-prefixes=CHECK,STRING
// RUN: %{search} -- %t.20 | FileCheck %s --implicit-check-not=std::string --implicit-check-not=peers
// CHECK:       No failure in
// CHECK-NEXT:  Out of reach: bugs that need a task to stall until a time-out expires, and races inside prebuilt libraries.
// STRING-NEXT: In this build that includes std::string; search one with -std=c++20.
//
// RUN: %{search} --runs 1 --fail-on-match '^late' -- %t.20 loud | grep 'Only the first 64 MiB'
//
// Only a recording gives every run what a peer would send.
// RUN: %{search} -- %t.20 with socket | grep 'did not wait for peers.* give --replay'
// RUN: drts run --record %t.rec -- %t.20 with socket
// RUN: %{search} --replay %t.rec -- %t.20 with socket | FileCheck %s --implicit-check-not=peers
#include <sys/socket.h>

#include <cstdio>
#include <string>

int main(int argc, char** argv) {
  std::string line = argv[0];
  line.assign(size_t{1} << 20, 'x').append("\n");
  for (int i = 0; argc == 2 && i < 64; ++i) {
    std::fputs(line.c_str(), stdout);
  }
  if (argc == 3) {
    socket(AF_INET, SOCK_DGRAM, 0);
  }
  std::puts("late");
}
