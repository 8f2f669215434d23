#include "engine/numerics/toeplitz.hpp"

#include <cmath>

#include "engine/core/error.hpp"
#include "engine/numerics/fft.hpp"

namespace snpice {

ToeplitzSolver::ToeplitzSolver(const Eigen::VectorXd& first_column)
    : fft_size_(fast_fft_size(2 * first_column.size())) {
  const Eigen::Index n = first_column.size();
  // The mirror image of a is kept too, at the end of its vector, so that every loop runs forwards.
  Eigen::VectorXd a = Eigen::VectorXd::Unit(n, 0);
  Eigen::VectorXd mirrored = Eigen::VectorXd::Unit(n, n - 1);
  double error = first_column(0);
  for (Eigen::Index m = 1; m < n && error > 0; ++m) {
    const double reflection = -mirrored.tail(m).dot(first_column.segment(1, m)) / error;
    auto tail = mirrored.tail(m + 1);
    for (Eigen::Index i = 0; i <= m; ++i) {
      const double old = a(i);
      a(i) += reflection * tail(i);
      tail(i) += reflection * old;
    }
    error *= 1 - reflection * reflection;
  }
  if (!(error > 0)) throw Error("the taps' normal equations are singular");
  Eigen::VectorXd r = Eigen::VectorXd::Zero(n);
  r.tail(n - 1) = mirrored.head(n - 1);
  forward_ = real_fft(a / std::sqrt(error), fft_size_);
  backward_ = real_fft(r / std::sqrt(error), fft_size_);
}

Eigen::VectorXd ToeplitzSolver::solve(const Eigen::VectorXd& b) const {
  const Eigen::VectorXcd spectrum = real_fft(b, fft_size_);
  const auto times_gram = [&](const Eigen::VectorXcd& v) -> Eigen::VectorXcd {
    const Eigen::VectorXd correlated = inverse_real_fft(v.conjugate().cwiseProduct(spectrum));
    return v.cwiseProduct(real_fft(correlated.head(b.size()), fft_size_));
  };
  return inverse_real_fft(times_gram(forward_) - times_gram(backward_)).head(b.size());
}

}  // namespace snpice
