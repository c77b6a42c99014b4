// drts-solver: solves one linear program for the drts command, as solver/wire.h describes.
#include <Clp_C_Interface.h>

#include <climits>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

#include "solver/wire.h"

namespace drts::tool::solver {
namespace {

[[noreturn]] void fail(const char* why) {
  std::fprintf(stderr, "drts-solver: %s\n", why);
  std::exit(EXIT_FAILURE);
}

void require(bool condition) {
  if (!condition) {
    fail("standard input is not a linear program from drts, which runs this program itself");
  }
}

template <typename Item>
Item read_item() {
  Item item{};
  require(std::fread(&item, sizeof item, 1, stdin) == 1);
  return item;
}

void read_columns(Clp_Simplex* model, const Sizes& sizes) {
  std::vector<double> least;
  std::vector<double> most;
  std::vector<double> prices;
  while (prices.size() < sizes.columns) {
    const auto column = read_item<Column>();
    least.push_back(column.least);
    most.push_back(column.most);
    prices.push_back(column.price);
  }
  const std::vector<CoinBigIndex> starts(prices.size() + 1);
  Clp_addColumns(model, static_cast<int>(prices.size()), least.data(), most.data(), prices.data(),
                 starts.data(), nullptr, nullptr);
}

void read_rows(Clp_Simplex* model, const Sizes& sizes) {
  std::vector<double> least;
  std::vector<double> most;
  std::vector<CoinBigIndex> starts{0};
  while (least.size() < sizes.rows) {
    const auto row = read_item<Row>();
    require(row.entries <= sizes.entries - static_cast<uint32_t>(starts.back()));
    least.push_back(row.least);
    most.push_back(row.most);
    starts.push_back(starts.back() + static_cast<CoinBigIndex>(row.entries));
  }
  std::vector<int> columns;
  std::vector<double> factors;
  while (factors.size() < sizes.entries) {
    const auto entry = read_item<Entry>();
    require(entry.column < sizes.columns);
    columns.push_back(static_cast<int>(entry.column));
    factors.push_back(entry.factor);
  }
  Clp_addRows(model, static_cast<int>(least.size()), least.data(), most.data(), starts.data(),
              columns.data(), factors.data());
}

int solve() {
  const auto sizes = read_item<Sizes>();
  require(sizes.columns <= INT_MAX && sizes.rows <= INT_MAX && sizes.entries <= INT_MAX);
  const std::unique_ptr<Clp_Simplex, decltype(&Clp_deleteModel)> model(Clp_newModel(),
                                                                       Clp_deleteModel);
  Clp_setLogLevel(model.get(), 0);
  read_columns(model.get(), sizes);
  read_rows(model.get(), sizes);
  Clp_primal(model.get(), 0);
  if (Clp_isProvenOptimal(model.get()) == 0) {
    return kExitNoSolution;
  }
  if (std::fwrite(Clp_getColSolution(model.get()), sizeof(double), sizes.columns, stdout) !=
          sizes.columns ||
      std::fflush(stdout) != 0) {
    fail("cannot write the solution");
  }
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace drts::tool::solver

int main() {
  return drts::tool::solver::solve();
}
