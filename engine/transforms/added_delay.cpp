#include <fmt/format.h>

#include <algorithm>

#include "engine/analysis/precursor.hpp"
#include "engine/core/text.hpp"
#include "engine/transforms/transform.hpp"

namespace snpice {
namespace {

/// Whether some port is matched, or passes most of a wave on, somewhere in the band.
bool passes_waves(const NetworkData& data) {
  for (Eigen::Index k = 0; k < data.points(); ++k) {
    Eigen::MatrixXd sizes = data.s(k).cwiseAbs();
    sizes.diagonal() = 1 - sizes.diagonal().array();
    if (2 * sizes.maxCoeff() > 1) return true;
  }
  return false;
}

}  // namespace

std::vector<double> harmless_delays_s(const Target& target) {
  const FitOptions& options = target.options;
  const NetworkData& data = *target.samples;
  // A delay does nothing for too low an order, or for gain that must go.
  const bool helps = target.transients == nullptr && options.order == 0 && data.points() > 1 &&
                     options.delays != DelayUse::kOn && options.delays != DelayUse::kGiven &&
                     options.form == Form::kScattering &&
                     !(target.passive && target.gains.clearly_active);
  if (!helps || target.is_power_network || target.mounting || !passes_waves(data)) return {};
  // From a quarter turn at the top of the band, to a quarter turn between samples.
  const double turn_s = 1 / (4 * data.frequency_hz.back());
  std::vector<double> delays_s{std::max(turn_s, precursor_time_s(data, options.max_error / 4) / 2)};
  while (delays_s.back() < turn_s * static_cast<double>(data.points()))
    delays_s.push_back(std::numbers::phi * delays_s.back());
  return delays_s;
}

Transform with_added_delay(const Target& target, double delay_s) {
  Transform transform{"delayed by " + format_quantity(delay_s, "s"), target, {}};
  transform.target.added_delay_s = delay_s;
  transform.target.flaws.push_back(
      {fmt::format("The data responds before it is driven, as after too much de-embedding, and no "
                   "model can. So the model is of the data delayed by {}, as by a matched line of "
                   "half that at each port. Its magnitudes are the file's, but its phases are not, "
                   "and its error is measured against the delayed data.",
                   format_quantity(delay_s, "s"))});
  transform.target.samples = std::make_shared<NetworkData>(delayed(*target.samples, delay_s));
  transform.target.points = delayed(target.points, delay_s);
  weigh(transform.target);
  return transform;
}

}  // namespace snpice
