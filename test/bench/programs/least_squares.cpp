// Eigen's dynamic-size matrices: ridge regression by Cholesky, and a power iteration.
#define EIGEN_NO_CPUID
#include <Eigen/Dense>

#include "bench.h"

namespace {

Eigen::MatrixXd random_matrix(int rows, int columns, uint32_t* random) {
  Eigen::MatrixXd matrix(rows, columns);
  for (double& element : matrix.reshaped()) {
    element = next_real(random);
  }
  return matrix;
}

double largest_eigenvalue(const Eigen::MatrixXd& matrix) {
  constexpr int kIterations = 20;
  Eigen::VectorXd vector = Eigen::VectorXd::Ones(matrix.rows());
  for (int i = 0; i < BOUND(kIterations / 2, kIterations); i++) {
    vector = (matrix * vector).normalized();
  }
  return vector.dot(matrix * vector);
}

// Returns the norm of the residual.
double fit(const Eigen::MatrixXd& features, const Eigen::VectorXd& targets) {
  Eigen::MatrixXd normal = features.transpose() * features;
  WHEN_DISTURBED(watch(normal.data(), normal.size() * sizeof(double)));
  normal.diagonal().array() += 1e-3 * largest_eigenvalue(normal);
  const Eigen::VectorXd weights = normal.llt().solve(features.transpose() * targets);
  WHEN_DISTURBED(unshare_from(normal.data()));
  return (features * weights - targets).norm();
}

}  // namespace

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 700);
  uint32_t random = input_seed();
  uint64_t checksum = 0;
  for (int round = 0; round < repeats; round++) {
    for (const int unknowns : {6, 15, 40, 70}) {
      const Eigen::MatrixXd features = random_matrix(3 * unknowns, unknowns, &random);
      const Eigen::VectorXd targets = random_matrix(3 * unknowns, 1, &random);
      WHEN_DISTURBED(share_doubles(targets.data(), targets.size(), -1, 1));
      checksum = mix_real(checksum, fit(features, targets));
      WHEN_DISTURBED(unshare_from(targets.data()));
    }
  }
  print_checksum(checksum);
}
