// The same for C++'s streams and std::filesystem.
// RUN: %cxx %s -o %t
// RUN: %S/Inputs/keeps-files %t.d %t | FileCheck %s
// CHECK: 4 removed, 4 in c, flight again
#include <filesystem>
#include <fstream>
#include <iostream>

namespace fs = std::filesystem;

int main() {
  std::ofstream("log", std::ios::app) << "again\n";
  fs::create_directories("c/new/deeper");
  fs::rename("log", "c/new/log");
  fs::remove("c/c");
  const auto removed = fs::remove_all("a");
  const auto left = std::distance(fs::recursive_directory_iterator("c"), {});
  std::string first;
  std::string second;
  std::ifstream(fs::canonical("c/new/deeper/../log")) >> first >> second;
  std::cout << removed << " removed, " << left << " in c, " << first << ' ' << second << '\n';
}
