#include "engine/analysis/time_response.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "engine/core/error.hpp"
#include "engine/core/types.hpp"
#include "engine/numerics/fft.hpp"
#include "engine/numerics/interpolate.hpp"

namespace snpice {
namespace {

constexpr double kMostBins = 16384;
constexpr Eigen::Index kSamplesPerCycle = 8;  // At the last frequency.
constexpr Eigen::Index kLeadCycles = 6;

struct Polar {
  std::vector<double> frequency_hz;
  std::vector<double> magnitude;
  std::vector<double> phase;
};

/// The response from DC. A missing DC point is real, with the sign that the phase's slope points
/// to.
Polar unwrapped(std::span<const double> frequency_hz, const Eigen::VectorXcd& response) {
  Polar polar{{frequency_hz.begin(), frequency_hz.end()}, {}, {}};
  double phase = 0;
  for (const Complex value : response) {
    phase += std::remainder(std::arg(value) - phase, kTwoPi);
    polar.magnitude.push_back(std::abs(value));
    polar.phase.push_back(phase);
  }
  if (frequency_hz[0] == 0) return polar;
  const double back = -frequency_hz[0] / (frequency_hz[1] - frequency_hz[0]);
  const double half_turns = std::lerp(polar.phase[0], polar.phase[1], back) / std::numbers::pi;
  const double dc_phase = std::round(half_turns) * std::numbers::pi;
  // The real part is even in frequency, so it is the magnitude at DC of a response that starts
  // small, such as a coupling. A delayed through keeps its magnitude instead.
  const bool large = polar.magnitude[0] > 0.5;
  const double dc_magnitude = large ? polar.magnitude[0] : std::abs(response[0].real());
  polar.frequency_hz.insert(polar.frequency_hz.begin(), 0);
  polar.magnitude.insert(polar.magnitude.begin(), dc_magnitude);
  polar.phase.insert(polar.phase.begin(), dc_phase);
  return polar;
}

double median_step_hz(std::span<const double> frequency_hz) {
  std::vector<double> steps;
  for (std::size_t k = 1; k < frequency_hz.size(); ++k) {
    steps.push_back(frequency_hz[k] - frequency_hz[k - 1]);
  }
  const auto middle = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, middle);
  return *middle;
}

}  // namespace

TimeResponse time_response(std::span<const double> frequency_hz, const Eigen::VectorXcd& response) {
  if (frequency_hz.size() < 3) throw Error("a time response needs at least three frequencies");
  const Polar polar = unwrapped(frequency_hz, response);
  const double top_hz = frequency_hz.back();
  const double step_hz = std::clamp(median_step_hz(frequency_hz), top_hz / kMostBins, top_hz / 32);
  const auto bins = static_cast<Eigen::Index>(top_hz / step_hz) + 1;
  const Eigen::Index size = fast_fft_size(kSamplesPerCycle * bins);

  Eigen::VectorXcd spectrum = Eigen::VectorXcd::Zero(size / 2 + 1);
  for (Eigen::Index k = 0; k < bins; ++k) {
    const double f = static_cast<double>(k) * step_hz;
    const double window = (1 + std::cos(std::numbers::pi * f / top_hz)) / 2;
    spectrum[k] = std::polar(window * interpolate(polar.frequency_hz, polar.magnitude, f),
                             interpolate(polar.frequency_hz, polar.phase, f));
  }
  const Eigen::VectorXd periodic = inverse_real_fft(spectrum);

  const double step_s = 1 / (step_hz * static_cast<double>(size));
  constexpr Eigen::Index kLead = kLeadCycles * kSamplesPerCycle;
  TimeResponse result{Eigen::VectorXd(size), Eigen::VectorXd(size), Eigen::VectorXd(size)};
  double area = 0;
  for (Eigen::Index n = 0; n < size; ++n) {
    const double sample = periodic[(n + size - kLead) % size];
    result.time_s[n] = static_cast<double>(n - kLead) * step_s;
    result.impulse_per_s[n] = sample / step_s;
    result.step[n] = area + sample / 2;
    area += sample;
  }
  return result;
}

Eigen::VectorXd tdr_ohms(const Eigen::VectorXd& reflected_step, double reference_ohms) {
  const Eigen::ArrayXd rho = reflected_step.array().max(-1.0).min(199.0 / 201);
  return reference_ohms * (1 + rho) / (1 - rho);
}

}  // namespace snpice
