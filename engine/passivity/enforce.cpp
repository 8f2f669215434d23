#include "engine/passivity/enforce.hpp"

#include <algorithm>
#include <cmath>

#include "engine/model/pole_basis.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/blend.hpp"
#include "engine/passivity/margins.hpp"
#include "engine/passivity/methods.hpp"
#include "engine/passivity/splitting.hpp"

namespace snpice {
namespace {

/// Adds frequencies wherever a pole is too sharp for the samples, lest a change hide between them.
void fill_gaps(ErrorNorm& norm, const std::vector<Complex>& poles) {
  const std::vector<double>& samples = norm.frequency_hz;
  std::vector<double> all_hz{samples.front()};
  std::vector<Eigen::Index> rows{0};
  for (Eigen::Index k = 1; k < std::ssize(samples); ++k) {
    const double low_hz = samples[k - 1];
    const double widths = (samples[k] - low_hz) / feature_width_hz(poles, (low_hz + samples[k]) / 2);
    const int parts = static_cast<int>(std::clamp(std::ceil(2 * widths), 1.0, 4.0));
    for (int n = 1; n <= parts; ++n) {
      all_hz.push_back(std::lerp(low_hz, samples[k], static_cast<double>(n) / parts));
      rows.push_back(2 * n < parts ? k - 1 : k);
    }
  }
  norm.weights = norm.weights(rows, Eigen::all).eval();
  norm.frequency_hz = std::move(all_hz);
}

}  // namespace

EnforcementReport enforce_passivity(Model& model, ErrorNorm norm, const FitOptions& options,
                                    const Progress& progress) {
  EnforcementReport report;
  if (model.poles.empty()) {
    // Constants alone may be lossless, and need no margin for their proof.
    report.proof = check_passivity(model);
    report.sigma_max_before = report.proof.sigma_max;
    if (report.proof.passive) return report;
  }
  if (norm.dc) norm.dc = clipped(*norm.dc, 1 - kLeastMargin);
  if (model.pulse.residues.empty() && !names_a_method(options)) fill_gaps(norm, model.poles);
  const Margins margins(model, norm);
  report.sigma_max_before = margins.sigma_max();
  // Another form has had its method before it was converted.
  if (names_a_method(options) && options.form == Form::kScattering) {
    report.rounds = enforce_by_method(model, norm, options, progress);
    report.proof = check_passivity(model);
    if (report.proof.passive) return report;
    report.stalled = true;
  }
  SplittingResult result = enforce_by_splitting(model, norm, margins, progress);
  report.rounds += result.rounds;
  report.proof = blend_to_passive(model, std::move(result.proof), norm.dc.has_value());
  return report;
}

}  // namespace snpice
