// The decoder agrees with LLVM's on the length of each instruction in libc and libm, which have
// them in every encoding.
// REQUIRES: x86_64-host
// RUN: clang++ -std=c++20 -O1 -I %source-dir/runtime %s %source-dir/runtime/platform/x86_decoder.cpp -o %t
// RUN: llvm-objdump -d -j .text --debug-file-directory=%t.none $(clang -print-file-name=libc.so.6) \
// RUN:   $(clang -print-file-name=libm.so.6) \
// RUN:   | grep -P '^ *[0-9a-f]+: ' | %t | FileCheck %s
// CHECK: {{^([0-9]{6,})}} agree, {{([0-9]{3,})}} of them system calls; 0 differ
#include <cstdio>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "../../../runtime/platform/x86_decoder.h"

int main() {
  using drts::platform::x86::Instruction;
  long agree = 0;
  long calls = 0;
  long differ = 0;
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream bytes(line.substr(line.find(':') + 1, line.find('\t') - line.find(':')));
    std::vector<uint8_t> code;
    for (unsigned byte = 0; bytes >> std::hex >> byte;) {
      code.push_back(static_cast<uint8_t>(byte));
    }
    // LLVM shows this prefix as an instruction of its own.
    if (line.ends_with("\tlock")) {
      continue;
    }
    const auto instruction = drts::platform::x86::decode(code);
    const bool is_call = instruction && instruction->kind == Instruction::Kind::kSystemCall;
    if (instruction && instruction->size == code.size() && is_call == line.ends_with("\tsyscall")) {
      ++agree;
      calls += is_call ? 1 : 0;
    } else {
      ++differ;
      std::puts(line.c_str());
    }
  }
  std::printf("%ld agree, %ld of them system calls; %ld differ\n", agree, calls, differ);
}
