// Where in time a sampled frequency response has its energy. The Gabor transform
//
//   G(t, fc) = integral of H(f) exp(-(f - fc)^2 / 2 w^2) exp(j 2 pi f t) df
//
// looks at the response through Gaussian windows, so that each arrival is a clean peak with no
// ringing from the band's edges (Chinea, Triverio and Grivet-Talocia, "Delay-Based Macromodeling of
// Long Interconnects from Frequency-Domain Terminal Responses"). The grid need not be even.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "engine/numerics/trig_sum.hpp"

namespace snpice {

/// The time after which the samples can no longer tell delays apart: 1 over the largest step that
/// comes twice in a row, since one missing sample changes little.
double unambiguous_time_s(std::span<const double> frequency_hz);

/// Whether there are enough samples, and periods of the top frequency in that time, to show a
/// delay.
bool shows_delays(std::span<const double> frequency_hz);

class GaborTransform {
 public:
  /// Needs at least two frequencies. Bin n of every result is at the time n * step_s().
  explicit GaborTransform(std::span<const double> frequency_hz);

  [[nodiscard]] double step_s() const { return step_s_; }
  [[nodiscard]] Eigen::Index bins() const { return bins_; }

  /// The half-width of an arrival's peak in envelope(), in bins.
  [[nodiscard]] Eigen::Index blur() const { return blur_; }

  /// |G|^2 summed over the windows, scaled so that its sum is the mean square of `values`.
  [[nodiscard]] Eigen::VectorXd envelope(const Eigen::Ref<const Eigen::VectorXcd>& values) const;

  /// The squared impulse response, with no window, on the same scale. The `lead` bins before time
  /// zero come first.
  [[nodiscard]] Eigen::VectorXd energy(const Eigen::Ref<const Eigen::VectorXcd>& values,
                                       Eigen::Index lead = 0) const;

 private:
  [[nodiscard]] Eigen::VectorXd to_time(const Eigen::VectorXcd& values) const;

  Eigen::ArrayXd frequency_hz_;
  Eigen::ArrayXd share_;  ///< Each sample's share of the band.
  double step_s_;
  Eigen::Index bins_;
  Eigen::Index blur_;
  TrigSum sum_;
  std::vector<TrigSum::Stencil> stencils_;
  std::vector<Eigen::ArrayXcd> windows_;
};

struct Arrival {
  double delay_s;
  double energy;  ///< Its part of the entry's mean square.
};

/// The peaks of an envelope with at least `least_energy`, strongest first.
std::vector<Arrival> find_arrivals(const GaborTransform& transform, const Eigen::VectorXd& envelope,
                                   double least_energy);

}  // namespace snpice
