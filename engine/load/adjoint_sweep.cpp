#include "engine/load/adjoint_sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "engine/core/parallel.hpp"
#include "engine/load/loaded_network.hpp"
#include "engine/model/response.hpp"

namespace snpice {
namespace {

constexpr double kFirstPointsPerDecade = 4;
constexpr double kTolerance = 4e-3;  // Of a midpoint; keeping it quarters the error.
constexpr std::size_t kMostSweepPoints = 8000;

class Sampler {
 public:
  Sampler(const Loads& loads, const Model& model, Terminals observation)
      : loads_(loads), model_(model), response_(model), observation_(observation) {
    for (const Part& part : loads.parts()) {
      stamps_.insert(stamps_.end(), part.derivative.begin(), part.derivative.end());
    }
    largest_ = largest_stamped_ = Eigen::ArrayXd::Zero(std::ssize(stamps_));
  }

  void add(const std::vector<double>& frequency_hz) {
    Eigen::ArrayXXcd values(stamps_.size(), frequency_hz.size());
    for_each_point(loads_, model_.reference_ohms, values.cols(),
                   [&](LoadedNetwork& network, auto k) {
                     network.factor(frequency_hz[k], response_.at(frequency_hz[k]));
                     const Eigen::VectorXcd y = network.adjoints({&observation_, 1});
                     for (Eigen::Index n = 0; n < values.rows(); ++n)
                       values(n, k) = stamps_[n].row.across(y);
                   });
    for (Eigen::Index k = 0; k < values.cols(); ++k) {
      samples_[frequency_hz[k]] = values.col(k);
      largest_ = largest_.max(values.col(k).abs());
      largest_stamped_ = largest_stamped_.max(values.col(k).abs() * stamp_sizes(frequency_hz[k]));
    }
  }

  /// Whether the sample inside `interval` lies on the line between its ends. A value may be rough
  /// where it is small both alone and times its stamp, or where it is rounding noise.
  [[nodiscard]] bool straight(Band interval, double inside_hz) const {
    const double share = (inside_hz - interval.low_hz) / (interval.high_hz - interval.low_hz);
    const Eigen::ArrayXcd& value = samples_.at(inside_hz);
    const Eigen::ArrayXcd line =
        (1 - share) * samples_.at(interval.low_hz) + share * samples_.at(interval.high_hz);
    const Eigen::ArrayXd small = 0.02 * largest_.min(largest_stamped_ / stamp_sizes(inside_hz));
    const Eigen::ArrayXd scale = value.abs().max(small).max(1e-7 * value.abs().maxCoeff());
    return !((value - line).abs() > kTolerance * scale).any();
  }

  [[nodiscard]] std::size_t points() const { return samples_.size(); }

  [[nodiscard]] AdjointSweep result(bool resolved) const {
    AdjointSweep sweep{{}, Eigen::MatrixXcd(samples_.size(), stamps_.size()), resolved};
    for (const auto& [frequency_hz, values] : samples_) {
      sweep.values.row(std::ssize(sweep.frequency_hz)) = values.transpose();
      sweep.frequency_hz.push_back(frequency_hz);
    }
    return sweep;
  }

 private:
  [[nodiscard]] Eigen::ArrayXd stamp_sizes(double frequency_hz) const {
    Eigen::ArrayXd sizes(stamps_.size());
    for (Eigen::Index n = 0; n < sizes.size(); ++n) {
      sizes[n] = std::max(std::abs(stamps_[n].at({0, kTwoPi * frequency_hz})), 1e-300);
    }
    return sizes;
  }

  const Loads& loads_;
  const Model& model_;
  Response response_;
  Terminals observation_;
  std::vector<Stamp> stamps_;
  std::map<double, Eigen::ArrayXcd> samples_;
  Eigen::ArrayXd largest_;
  Eigen::ArrayXd largest_stamped_;
};

/// The weights of the samples in the kernel's integral over positive frequencies. The function is
/// level below the first sample and above the last.
Eigen::RowVectorXd poisson_weights(const std::vector<double>& f, double centre_hz,
                                   double width_hz) {
  const auto scaled = [&](double frequency_hz) { return (frequency_hz - centre_hz) / width_hz; };
  Eigen::RowVectorXd weights = Eigen::RowVectorXd::Zero(std::ssize(f));
  weights[0] = std::atan2(f[0] / width_hz, 1 + scaled(0) * scaled(f[0]));
  weights[weights.size() - 1] += std::atan2(1, scaled(f.back()));
  for (Eigen::Index k = 1; k < weights.size(); ++k) {
    const double a = scaled(f[k - 1]);
    const double length = (f[k] - f[k - 1]) / width_hz;
    const double area = std::atan2(length, 1 + a * (a + length));
    const double moment = std::log1p(length * (2 * a + length) / (1 + a * a)) / 2 - a * area;
    const double right = std::clamp(moment / length, 0.0, area);  // Rounding can leave the range.
    weights[k - 1] += area - right;
    weights[k] += right;
  }
  return weights / std::numbers::pi;
}

}  // namespace

AdjointSweep sweep_adjoint(const Loads& loads, const Model& model, Terminals observation, Band band,
                           const Progress& progress) {
  const double ratio = band.high_hz / band.low_hz;
  const auto steps = static_cast<int>(std::ceil(kFirstPointsPerDecade * std::log10(ratio)));
  std::vector<double> frequency_hz{band.low_hz};
  std::vector<Band> rough;
  for (int n = 1; n <= steps; ++n) {
    rough.push_back({frequency_hz.back(), band.low_hz * std::pow(ratio, 1.0 * n / steps)});
    frequency_hz.push_back(rough.back().high_hz);
  }
  Sampler sampler(loads, model, observation);
  sampler.add(frequency_hz);
  while (!rough.empty() && sampler.points() + rough.size() <= kMostSweepPoints) {
    if (progress) progress(fmt::format("adjoint solves at {} frequencies", sampler.points()));
    frequency_hz.clear();
    for (const Band interval : rough) {
      frequency_hz.push_back(std::sqrt(interval.low_hz * interval.high_hz));
    }
    sampler.add(frequency_hz);
    std::vector<Band> halves;
    for (std::size_t n = 0; n < rough.size(); ++n) {
      const bool narrow = rough[n].high_hz < rough[n].low_hz * (1 + 1e-9);
      if (narrow || sampler.straight(rough[n], frequency_hz[n])) continue;
      halves.insert(halves.end(),
                    {{rough[n].low_hz, frequency_hz[n]}, {frequency_hz[n], rough[n].high_hz}});
    }
    rough = std::move(halves);
  }
  return sampler.result(rough.empty());
}

Eigen::MatrixXcd damped_values(const AdjointSweep& sweep, double damping_per_s) {
  const std::vector<double>& f = sweep.frequency_hz;
  const Eigen::MatrixXd real = sweep.values.real();
  const Eigen::MatrixXd imaginary = sweep.values.imag();
  Eigen::MatrixXcd damped(real.rows(), real.cols());
  parallel_ranges(damped.rows(), 64, [&](Eigen::Index begin, Eigen::Index end) {
    Eigen::MatrixXd direct(end - begin, real.rows());
    Eigen::MatrixXd mirrored(end - begin, real.rows());  // Negative frequencies hold conjugates.
    for (Eigen::Index k = begin; k < end; ++k) {
      direct.row(k - begin) = poisson_weights(f, f[k], damping_per_s / kTwoPi);
      mirrored.row(k - begin) = poisson_weights(f, -f[k], damping_per_s / kTwoPi);
    }
    damped.middleRows(begin, end - begin).real() = (direct + mirrored) * real;
    damped.middleRows(begin, end - begin).imag() = (direct - mirrored) * imaginary;
  });
  return damped;
}

}  // namespace snpice
