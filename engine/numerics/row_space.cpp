#include "engine/numerics/row_space.hpp"

#include <random>

#include "engine/numerics/products.hpp"
#include "engine/numerics/qr.hpp"

namespace snpice {

Eigen::MatrixXd leading_row_space(const Eigen::Ref<const Eigen::MatrixXd>& a, Eigen::Index count) {
  if (a.cols() <= count) return Eigen::MatrixXd::Identity(a.cols(), a.cols());
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): fits must repeat.
  Eigen::MatrixXd sketch(a.cols(), count);
  for (double& x : sketch.reshaped()) x = static_cast<double>(random()) / std::mt19937::max() - 0.5;
  Eigen::MatrixXd mixed(a.rows(), count);
  multiply(a, sketch, mixed);
  return thin_qr(inner_products(a, thin_qr(std::move(mixed)).q)).q;
}

}  // namespace snpice
