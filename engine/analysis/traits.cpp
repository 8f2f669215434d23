#include "engine/analysis/traits.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/gain.hpp"

namespace snpice {

using Eigen::Index;

double asymmetry(const NetworkData& data) {
  Eigen::MatrixXd squares = Eigen::MatrixXd::Zero(data.ports(), data.ports());
  for (Index k = 0; k < data.points(); ++k) {
    squares += (data.s(k) - data.s(k).transpose()).cwiseAbs2();
  }
  return 0.5 * std::sqrt(squares.maxCoeff() / static_cast<double>(data.points()));
}

GainProfile gain_profile(const NetworkData& data) {
  GainProfile profile;
  Eigen::MatrixXd squares = Eigen::MatrixXd::Zero(data.ports(), data.ports());
  Index active_samples = 0;
  for (Index k = 0; k < data.points(); ++k) {
    const auto s = data.s(k);
    GainTest test(s);
    if (test.under(1 + 1e-6)) continue;
    if (!test.under(profile.sigma_max)) {
      profile.sigma_max = test.gain();
      profile.sigma_max_hz = data.frequency_hz[k];
    }
    Eigen::MatrixXcd clipped = s;
    clip_gain(clipped, 1);
    squares += (s - clipped).cwiseAbs2();
    const bool one_way = (s.cwiseAbs() - s.transpose().cwiseAbs()).maxCoeff() > 0.5;
    if (!test.under(one_way ? 1.05 : 1.5)) ++active_samples;
  }
  profile.clipping_error = std::sqrt(squares.maxCoeff() / static_cast<double>(data.points()));
  // A lone spike is a glitch of the instrument.
  profile.clearly_active = active_samples > std::min<Index>(data.points() / 50, 3);
  return profile;
}

}  // namespace snpice
