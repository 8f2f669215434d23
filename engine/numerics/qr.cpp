#include "engine/numerics/qr.hpp"

#include <algorithm>
#include <vector>

#include "engine/core/parallel.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/lapack_calls.hpp"

namespace snpice {
namespace {

using Eigen::MatrixXd;
using lapack::Sizes;

/// Overwrites `a` with R and the Householder vectors, and returns their block factors. The
/// recursive panels of dgeqrt keep tall matrices in matrix products.
MatrixXd reflect(MatrixXd& a) {
  const Sizes n(a);
  const int block = std::min(n.least, 32);
  MatrixXd blocks(block, n.least);
  if (n.least == 0) return blocks;
  MatrixXd work(block, n.columns);
  int info = 0;
  LAPACK_dgeqrt(&n.rows, &n.columns, &block, a.data(), &n.stride, blocks.data(), &block,
                work.data(), &info);
  return blocks;
}

/// Q times `top` over zeros, for the Q that reflect() left in `a` and `blocks`.
MatrixXd times_q(const MatrixXd& a, const MatrixXd& blocks, const MatrixXd& top) {
  const Sizes n(a);
  MatrixXd product = MatrixXd::Zero(n.rows, n.least);
  if (n.least == 0) return product;
  product.topRows(n.least) = top;
  const int block = static_cast<int>(blocks.rows());
  MatrixXd work(block, n.least);
  int info = 0;
  LAPACK_dgemqrt("L", "N", &n.rows, &n.least, &n.least, &block, a.data(), &n.stride, blocks.data(),
                 &block, product.data(), &n.stride, work.data(), &info);
  return product;
}

MatrixXd triangle_in(const MatrixXd& a) {
  return a.topRows(Sizes(a).least).triangularView<Eigen::Upper>();
}

/// A tall matrix is cut into slabs that fit the cache and give threads their work. The QR of their
/// stacked triangles finishes the job. The cut depends on the matrix alone, so results repeat.
struct Slabs {
  explicit Slabs(const MatrixXd& a)
      : rows(a.rows()), parts(count(a)), blocks(count(a)), stack(count(a) * a.cols(), a.cols()) {
    parallel_for(count(a), [&](Eigen::Index n) {
      parts[n] = a.middleRows(first_row(n), first_row(n + 1) - first_row(n));
      blocks[n] = reflect(parts[n]);
      stack.middleRows(n * a.cols(), a.cols()) = triangle_in(parts[n]);
    });
  }

  /// Under 2 where cutting does not pay.
  static Eigen::Index count(const MatrixXd& a) {
    if (a.size() * a.cols() < 3'000'000) return 1;
    return std::min<Eigen::Index>(a.rows() / (12 * a.cols()), 4) * 2;
  }

  [[nodiscard]] Eigen::Index first_row(Eigen::Index n) const {
    return n * rows / std::ssize(parts);
  }

  Eigen::Index rows;
  std::vector<MatrixXd> parts;
  std::vector<MatrixXd> blocks;
  MatrixXd stack;
};

Qr whole_qr(MatrixXd a) {
  const MatrixXd blocks = reflect(a);
  const int least = Sizes(a).least;
  return {times_q(a, blocks, MatrixXd::Identity(least, least)), triangle_in(a)};
}

}  // namespace

MatrixXd qr_triangle(MatrixXd a) {
  if (Slabs::count(a) > 1) a = Slabs(a).stack;
  reflect(a);
  return triangle_in(a);
}

Qr thin_qr(MatrixXd a) {
  if (Slabs::count(a) < 2) return whole_qr(std::move(a));
  const Slabs slabs(a);
  Qr joint = whole_qr(slabs.stack);
  parallel_for(std::ssize(slabs.parts), [&](Eigen::Index n) {
    a.middleRows(slabs.first_row(n), slabs.parts[n].rows()) =
        times_q(slabs.parts[n], slabs.blocks[n], joint.q.middleRows(n * a.cols(), a.cols()));
  });
  return {std::move(a), std::move(joint.r)};
}

}  // namespace snpice
