#include "engine/numerics/fft.hpp"

#include <algorithm>
#include <unsupported/Eigen/FFT>

namespace snpice {
namespace {

Eigen::FFT<double>& plans() {
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::HalfSpectrum);
  return fft;
}

}  // namespace

Eigen::Index fast_fft_size(Eigen::Index count) {
  Eigen::Index best = 0;
  for (const Eigen::Index odd : {1, 3, 5, 9, 15}) {
    Eigen::Index size = 4 * odd;
    while (size < count) size *= 2;
    best = best == 0 ? size : std::min(best, size);
  }
  return best;
}

Eigen::VectorXcd real_fft(const Eigen::Ref<const Eigen::VectorXd>& x, Eigen::Index size) {
  Eigen::VectorXd padded = Eigen::VectorXd::Zero(size);
  padded.head(x.size()) = x;
  Eigen::VectorXcd bins(size / 2 + 1);
  plans().fwd(bins.data(), padded.data(), size);
  return bins;
}

Eigen::VectorXd inverse_real_fft(const Eigen::VectorXcd& bins) {
  Eigen::VectorXd x(2 * (bins.size() - 1));
  plans().inv(x.data(), bins.data(), x.size());
  return x;
}

Eigen::VectorXcd complex_fft(const Eigen::VectorXcd& x) {
  Eigen::VectorXcd bins = x;
  if (x.size() > 1) plans().fwd(bins.data(), x.data(), x.size());
  return bins;
}

Eigen::VectorXcd inverse_complex_fft(const Eigen::VectorXcd& bins) {
  Eigen::VectorXcd x = bins;
  if (bins.size() > 1) plans().inv(x.data(), bins.data(), bins.size());
  return x;
}

}  // namespace snpice
