#include "engine/numerics/products.hpp"

#include <algorithm>

#include "engine/core/parallel.hpp"
#include "engine/core/types.hpp"
#include "engine/numerics/vectorized.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

/// Multiplications that outweigh the start of a task.
constexpr Index kTaskWork = 100'000;

SNPICE_VECTORIZED
void scale_pairs(Index count, const double* factors, double* __restrict z) {
  for (Index k = 0; k < count; ++k) {
    z[2 * k] *= factors[k];
    z[2 * k + 1] *= factors[k];
  }
}

SNPICE_VECTORIZED
void multiply_pairs(Index count, const Complex* a, const Complex* b, Complex* __restrict out) {
  for (Index k = 0; k < count; ++k) out[k] = a[k] * b[k];
}

}  // namespace

void multiply(const Eigen::Ref<const MatrixXd>& a, const Eigen::Ref<const MatrixXd>& b,
              Eigen::Ref<MatrixXd> out) {
  const Index grain = std::max<Index>(256, kTaskWork / (b.size() + 1) / 8 * 8);
  parallel_ranges(a.rows(), grain, [&](Index begin, Index end) {
    out.middleRows(begin, end - begin).noalias() = a.middleRows(begin, end - begin) * b;
  });
}

MatrixXd inner_products(const Eigen::Ref<const MatrixXd>& a, const Eigen::Ref<const MatrixXd>& b) {
  MatrixXd out(a.cols(), b.cols());
  const Index grain = std::max({Index{8}, 2 * b.cols(), kTaskWork / (b.size() + 1)}) / 4 * 4;
  parallel_ranges(a.cols(), grain, [&](Index begin, Index end) {
    out.middleRows(begin, end - begin).noalias() = a.middleCols(begin, end - begin).transpose() * b;
  });
  return out;
}

void scale_rows(Eigen::Ref<Eigen::MatrixXcd> z, const Eigen::VectorXd& factors) {
  for (auto column : z.colwise()) {
    scale_pairs(z.rows(), factors.data(), reinterpret_cast<double*>(column.data()));
  }
}

Eigen::MatrixXcd scaled_rows(const Eigen::Ref<const Eigen::MatrixXcd>& z,
                             const Eigen::Ref<const Eigen::VectorXcd>& factors) {
  Eigen::MatrixXcd out(z.rows(), z.cols());
  for (Index c = 0; c < z.cols(); ++c) {
    multiply_pairs(z.rows(), z.col(c).data(), factors.data(), out.col(c).data());
  }
  return out;
}

}  // namespace snpice
