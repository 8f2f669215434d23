#include <cmath>

#include "engine/passivity/enforcement_grid.hpp"
#include "engine/transforms/transform.hpp"

namespace snpice {
namespace {

Model mounted(const Model& part, double sign, const std::vector<double>& reference_ohms) {
  Model model{reference_ohms, part.poles, std::vector<Entry>(4, part.entries[0]), {}};
  for (int n = 0; n < 4; ++n) {
    const bool own = n == 0 || n == 3;
    Term& term = model.entries[n].terms.front();
    const double factor = own ? 0.5 : -0.5 * sign;
    for (Complex& residue : term.residues) residue *= factor;
    term.constant = factor * term.constant + 0.5 * (1 - kLeastMargin) * (own ? sign : 1);
  }
  return model;
}

}  // namespace

std::optional<Transform> as_two_terminals(const Target& target) {
  if (!target.mounting || !target.dc) return std::nullopt;
  const auto sign = static_cast<double>(*target.mounting);
  // A DC point that is not on the constant mode belongs to another network.
  const Eigen::Vector2d constant(1, sign);
  if ((*target.dc * constant - sign * constant).norm() >
      (sign > 0 ? 2 * kLeastMargin : target.goal))
    return std::nullopt;

  Transform transform{"two terminals", target, {}};
  Target& part = transform.target;
  Eigen::ArrayX4d noises(target.points.points(), 4);
  for (Eigen::Index n = 0; n < noises.cols(); ++n) {
    noises.col(n) = target.band.interpolated(
        (target.band.noise.row(n).cast<double>() + 1e-20).log(), noises.rows());
  }
  part.points = terminal_data(target.points, *target.mounting, noises);
  // At DC, the transfer of a part in shunt is known far better than its reflections.
  part.dc = Eigen::MatrixXd::Constant(1, 1, sign - sign * 2 * (*target.dc)(1, 0));
  if (target.plain.dc) part.points.samples(0) = (*part.dc)(0);
  NetworkData samples{{},
                      part.points.reference_ohms,
                      part.points.samples(Eigen::indexing::all, part.sample_points),
                      {}};
  for (const Eigen::Index k : part.sample_points)
    samples.frequency_hz.push_back(part.points.frequency_hz[k]);
  part.samples = std::make_shared<NetworkData>(std::move(samples));
  part.gains = gain_profile(*part.samples);
  part.mounting.reset();
  // With delays, the two-port's lossless mode could not be proved passive.
  part.options.delays = DelayUse::kOff;
  weigh(part);
  transform.back = [sign, ohms = target.points.reference_ohms](const Model& model) {
    return mounted(model, sign, ohms);
  };
  return transform;
}

}  // namespace snpice
