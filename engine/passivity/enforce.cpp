#include "engine/passivity/enforce.hpp"

#include <algorithm>

#include "engine/model/state_space.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/blend.hpp"
#include "engine/passivity/enforcement_grid.hpp"
#include "engine/passivity/methods.hpp"
#include "engine/passivity/splitting.hpp"
#include "engine/passivity/taper.hpp"

namespace snpice {

EnforcementReport enforce_passivity(Model& model, ErrorNorm norm, const FitOptions& options,
                                    const Progress& progress, bool taper) {
  EnforcementReport report;
  if (model.poles.empty()) {
    // Constants alone may be lossless, and need no margin for their proof.
    report.proof = check_passivity(model);
    report.sigma_max_before = report.proof.sigma_max;
    if (!report.proof.passive && report.proof.sigma_max < 1 + kConstantsRounding)
      report.proof = blend_to_passive(model, std::move(report.proof), false);
    if (report.proof.passive) return report;
  }
  if (taper && is_rational(model) && !model.poles.empty() && !names_a_method(options)) {
    if (norm.dc) norm.dc = clipped(*norm.dc, 1 - least_margin_at_dc(model));
    report = taper_above_band(model, norm, progress);
    report.sigma_max_before = std::max(report.sigma_max_before, report.proof.sigma_max);
    if (report.proof.passive) return report;
  }
  const EnforcementGrid grid(model, norm);
  if (norm.dc) norm.dc = clipped(*norm.dc, 1 - grid.least_margin());
  report.sigma_max_before = std::max(report.sigma_max_before, grid.sigma_max());
  // Another form has had its method before it was converted.
  if (names_a_method(options) && options.form == Form::kScattering) {
    report.rounds = enforce_by_method(model, norm, options, progress);
    report.proof = check_passivity(model);
    if (report.proof.passive) return report;
    report.stalled = true;
  }
  SplittingResult result = enforce_by_splitting(model, norm, grid, progress);
  report.rounds += result.rounds;
  report.proof = blend_to_passive(model, std::move(result.proof), norm.dc.has_value());
  return report;
}

}  // namespace snpice
