#include "engine/fit/relocation.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/parallel.hpp"
#include "engine/model/model.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/qr.hpp"
#include "engine/numerics/real_view.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The rows that one step uses, each standing for `count` samples.
struct Rows {
  std::vector<Index> index;
  std::vector<double> hz;
  std::vector<double> count;
  Index samples = 0;  ///< The guards follow.
};

/// Thins dense data, but keeps every sample near a sharp pole.
Rows choose_rows(const ErrorNorm& norm, const std::vector<Complex>& poles, Index unknowns) {
  const std::vector<double> all_hz = norm.guarded_hz();
  const auto points = std::ssize(norm.frequency_hz);
  const Index stride = std::max<Index>(1, points / (300 + 4 * unknowns));
  Rows rows;
  const auto take = [&](Index k, Index count) {
    rows.index.push_back(k);
    rows.hz.push_back(all_hz[k]);
    rows.count.push_back(static_cast<double>(count));
  };
  for (Index k = 0; k < points;) {
    const double reach_hz = stride == 1 ? 0 : all_hz[k] + 0.3 * feature_width_hz(poles, all_hz[k]);
    // Runs grow from both ends of the band, whose edges matter most.
    const Index most = std::min({stride, 1 + k / 4, 1 + (points - 1 - k) / 4});
    Index count = 1;
    while (count < most && all_hz[k + count] < reach_hz) ++count;
    // An uneven pick within each run keeps delays from aliasing onto each other.
    take(k + (k * k / 7 + k / 3) % count, count);
    k += count;
  }
  rows.samples = std::ssize(rows.index);
  for (Index k = points; k < std::ssize(all_hz); ++k) take(k, 1);
  return rows;
}

struct Basis {
  MatrixXcd q;
  MatrixXd r;
};

/// `columns` = q r, where q is orthonormal in real inner products.
Basis orthonormalise(const MatrixXcd& columns) {
  const Index rows = 2 * columns.rows();
  // The extra rows keep r regular where poles coincide.
  MatrixXd stack = MatrixXd::Zero(rows + columns.cols(), columns.cols());
  stack.topRows(rows) = real_view(columns);
  stack.bottomRows(columns.cols()).diagonal() = 1e-12 * columns.colwise().norm();
  Qr qr = thin_qr(std::move(stack));
  Basis basis{MatrixXcd(columns.rows(), columns.cols()), std::move(qr.r)};
  real_view(basis.q) = qr.q.topRows(rows);
  return basis;
}

MatrixXcd numerator_columns(const MatrixXcd& basis, const Rows& rows, const ResponseSet& set) {
  MatrixXcd columns(basis.rows(), basis.cols() * std::ssize(set.delays_s));
  Index at = 0;
  for (const double delay_s : set.delays_s) {
    const Index count = basis.cols() - (delay_s > 0 && !set.delayed_constants ? 1 : 0);
    for (Index k = 0; k < basis.rows(); ++k) {
      columns.row(k).segment(at, count) =
          basis.row(k).head(count) * std::polar(1.0, -kTwoPi * rows.hz[k] * delay_s);
    }
    at += count;
  }
  return columns.leftCols(at);
}

/// a' a, in its lower triangle.
void add_gram(MatrixXd& sum, const Eigen::Ref<const MatrixXd>& a, double sign) {
  sum.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose(), sign);
}

/// The matrix of what the numerators cannot absorb of sigma H, for sigma = `sigma` y.
MatrixXd residual_gram(const MatrixXcd& sigma, const MatrixXcd& numerator, const MatrixXcd& h) {
  const Index n = sigma.cols();
  std::vector<MatrixXd> parts(h.cols() + 1, MatrixXd::Zero(n, n));
  parallel_for(std::ssize(parts), [&](Index e) {
    if (e == h.cols()) {
      const MatrixXcd scaled = h.rowwise().norm().asDiagonal() * sigma;
      add_gram(parts[e], real_view(scaled), 1);
      return;
    }
    const MatrixXcd product = h.col(e).asDiagonal() * sigma;
    add_gram(parts[e], real_view(numerator).transpose() * real_view(product), -1);
  });
  for (Index e = 0; e < h.cols(); ++e) parts.back() += parts[e];
  return parts.back().selfadjointView<Eigen::Lower>();
}

/// The coefficients of sigma, given the matrix `gram` in the basis `sigma` and the normalisation.
VectorXd solve_sigma(MatrixXd gram, const Basis& sigma, const VectorXd& mean) {
  const Index n = gram.rows();
  const VectorXd one = sigma.r.col(n - 1);
  // Where the data leaves sigma free, this keeps it at 1, and so keeps the poles still.
  const double damping = 1e-14 * gram.diagonal().cwiseAbs().maxCoeff() + 1e-200;
  MatrixXd sides(n, 2);
  sides << mean, damping * one;
  gram.diagonal().array() += damping;
  const auto solved = solve(std::move(gram), std::move(sides));
  if (!solved) return VectorXd::Unit(n, n - 1);
  const double multiplier = mean.dot(one - solved->col(1)) / mean.dot(solved->col(0));
  MatrixXd x = solved->col(1) + multiplier * solved->col(0);
  solve_upper(sigma.r, x);
  return x.allFinite() ? VectorXd(x) : VectorXd::Unit(n, n - 1);
}

Eigen::VectorXcd zeros_of(const std::vector<Complex>& poles, const VectorXd& sigma) {
  const Index n = sigma.size() - 1;
  const double constant = std::copysign(std::max(std::abs(sigma(n)), 1e-8), sigma(n));
  MatrixXd a = MatrixXd::Zero(n, n);
  Index at = 0;
  for (const Complex pole : poles) {
    const Index size = pole.imag() == 0 ? 1 : 2;
    a.row(at) = sigma.head(n) * (-static_cast<double>(size) / constant);
    a(at, at) += pole.real();
    if (size == 2) {
      a(at, at + 1) += pole.imag();
      a(at + 1, at) = -pole.imag();
      a(at + 1, at + 1) = pole.real();
    }
    at += size;
  }
  return eigenvalues(std::move(a));
}

/// Mirrors a pole into the left half plane and keeps it where samples and guards can watch it.
Complex tame(Complex pole, const std::vector<double>& samples_hz) {
  const double top = kTwoPi * samples_hz.back();
  const double low = kTwoPi * samples_hz.front();
  if (const double size = std::abs(pole); size > 30 * top) pole *= 30 * top / size;
  const double first = low > 0 ? low : kTwoPi * samples_hz.at(1);
  double least_damping = 1e-5 * first;
  if (pole.imag() > top || pole.imag() < low) {
    least_damping += pole.imag() > top ? 0.15 * (pole.imag() - top) + 1e-4 * top
                                       : 0.15 * std::min(low - pole.imag(), pole.imag());
  } else if (pole.imag() > 0 && samples_hz.size() > 1) {
    const auto above =
        std::lower_bound(samples_hz.begin() + 1, samples_hz.end() - 1, pole.imag() / kTwoPi);
    least_damping += 0.02 * std::min(kTwoPi * (*above - *(above - 1)), pole.imag());
  }
  return {-std::max(std::abs(pole.real()), least_damping), pole.imag()};
}

}  // namespace

std::vector<Complex> relocate_poles(const ErrorNorm& norm,
                                    const std::vector<ResponseSet>& responses,
                                    const std::vector<Complex>& poles) {
  if (poles.empty()) return poles;
  Index most_delays = 1;
  for (const auto& set : responses) most_delays = std::max(most_delays, std::ssize(set.delays_s));
  const Rows rows = choose_rows(norm, poles, most_delays * order(poles));
  const auto weights_of = [&](const ResponseSet& set) -> VectorXd {
    const Eigen::Map<const VectorXd> counts(rows.count.data(), std::ssize(rows.count));
    return norm.guarded_weights(set.entry)(rows.index).cwiseProduct(counts.cwiseSqrt());
  };
  const MatrixXcd basis = pole_basis(poles, rows.hz);
  const VectorXd weights = weights_of(responses.front());
  const Basis sigma = orthonormalise(weights.asDiagonal() * basis);

  std::vector<MatrixXd> grams(responses.size());
  parallel_for(std::ssize(responses), [&](Index r) {
    const ResponseSet& set = responses[r];
    const MatrixXcd h = set.values(rows.index, Eigen::all);
    if (norm.shared_weights() && set.delays_s == std::vector{0.0}) {
      grams[r] = residual_gram(sigma.q, sigma.q, h);
      return;
    }
    const VectorXd own = weights_of(set);
    const Basis numerator = orthonormalise(own.asDiagonal() * numerator_columns(basis, rows, set));
    grams[r] = residual_gram(sigma.q, numerator.q, own.cwiseQuotient(weights).asDiagonal() * h);
  });
  for (std::size_t r = 1; r < grams.size(); ++r) grams.front() += grams[r];

  const VectorXd mean =
      sigma.q.topRows(rows.samples).real().transpose() * weights.head(rows.samples).cwiseInverse();
  std::vector<Complex> moved;
  for (const Complex zero : zeros_of(poles, solve_sigma(grams.front(), sigma, mean))) {
    if (zero.imag() >= 0) moved.push_back(tame(zero, norm.frequency_hz));
  }
  std::ranges::sort(moved, {}, [](Complex p) { return std::pair(p.imag(), -p.real()); });
  return moved;
}

}  // namespace snpice
