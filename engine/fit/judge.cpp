#include "engine/fit/judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/analysis/delays.hpp"
#include "engine/analysis/entry_name.hpp"
#include "engine/analysis/turns.hpp"
#include "engine/core/error.hpp"
#include "engine/core/text.hpp"
#include "engine/core/timer.hpp"
#include "engine/fit/errors.hpp"
#include "engine/fit/worst_miss.hpp"
#include "engine/methods/rational/order_search.hpp"

namespace snpice {
namespace {

/// A flaw of the data is named as the reason for an error if it is this share of that error. Each
/// measure of a flaw is itself less than the error that the flaw causes.
constexpr double kFlawShare = 0.25;

std::string gain_text(const GainProfile& gains) {
  return fmt::format("a gain of {:.4g} at {}", gains.sigma_max,
                     format_quantity(gains.sigma_max_hz, "Hz"));
}

/// A model's errors, and what they show of the data.
class Findings {
 public:
  Findings(const Target& target, const Candidate& result)
      : target_(target), options_(target.options), result_(result), error_(result.distance.error) {
    const bool unchanged = result.model.entries.empty() || result.model == result.before;
    error_before_ = result.before.entries.empty() ? result.unstable_error
                    : unchanged                   ? error_
                                : rms_error_against(result.before, *target.samples);
    // A model that follows the data without delays shows that the data is causal and finely
    // sampled.
    if ((!(error_ <= options_.tol) || delay_count(result.model) > 0) && target.added_delay_s == 0)
      delays_ = analyse_delays(*target.samples);
    // The fit is causal, so no more of the data can be acausal than it missed.
    delays_.noncausal_rms = std::min(delays_.noncausal_rms, error_before_);
  }

  [[nodiscard]] double error_before() const { return error_before_; }

  [[nodiscard]] std::vector<std::string> warnings() const {
    if (!(error_ <= options_.max_error)) {
      throw FitError(
          fmt::format("the fit's RMS error is {:.2g}, above maxerror={:g}. Likely reason: {}. "
                      "Raise maxerror to "
                      "use the model anyway",
                      error_, options_.max_error, likely_reason()));
    }
    std::vector<std::string> warnings = target_.samples->warnings;
    for (const DataFlaw& flaw : target_.flaws) warnings.push_back(flaw.text);
    std::ranges::move(delay_warnings(delays_, std::max(options_.tol, kFlawShare * error_)),
                      std::back_inserter(warnings));
    add_misses(warnings);
    add_gain(warnings);
    return warnings;
  }

 private:
  [[nodiscard]] std::string likely_reason() const {
    const int needed = estimated_order(target_.turns);
    const double flaw = kFlawShare * error_;
    if (target_.passive && target_.gains.clipping_error > flaw) {
      return fmt::format("the data is not passive, with {}; passive=\"off\" keeps that gain",
                         gain_text(target_.gains));
    }
    if (options_.order > 0 && options_.order < needed) {
      return fmt::format("order={} is too low for the data's {:.0f} turns of phase", options_.order,
                         target_.turns);
    }
    if (options_.delays == DelayUse::kGiven) return "the given delays do not explain the data";
    if (delays_.too_coarse) return "the frequency step is too coarse for the delay";
    if (delays_.noncausal_rms > flaw) return "the data is not causal";
    if (delay_count(result_.before) == 0 && needed > most_poles(target_.samples->points())) {
      return fmt::format("the data's {:.0f} turns of phase need delays, or more samples",
                         target_.turns);
    }
    const double noise = target_.rms_noise();
    if (noise > flaw && !target_.is_power_network)
      return fmt::format("the data is noisy or too coarsely sampled (it scatters by {:.1e})",
                         noise);
    if (error_ > 2 * error_before_)
      return fmt::format("making it passive cost accuracy (the error was {:.1e} before)",
                         error_before_);
    if (options_.order > 0) return fmt::format("order={} is too low", options_.order);
    return "no stable, causal model follows the data any closer, as after too much de-embedding";
  }

  void add_misses(std::vector<std::string>& warnings) const {
    const NetworkData& points = target_.points;
    if (error_ > kPoorFit * options_.tol) {
      warnings.push_back(
          fmt::format("The fit's RMS error is {:.1e}, over 10 times tol={:g}. Likely reason: {}.",
                      error_, options_.tol, likely_reason()));
    } else if (const auto miss = worst_miss(result_, target_)) {
      const bool at_sample = std::ranges::binary_search(target_.sample_points, miss->point);
      warnings.push_back(fmt::format(
          "Near {}, with {} at the ports, the model's {} is off by {:.2g}% of the wave that drives "
          "it. {}",
          format_quantity(points.frequency_hz[miss->point], "Hz"),
          format_quantity(miss->load_ohms, "ohm"), entry_name(miss->entry, points.ports()),
          std::min(100 * miss->size, 99.0),
          at_sample ? "No passive, causal fit came nearer, so check the samples there."
          : miss->point < target_.plain.first_sample
              ? "That is between DC and the first sample, so sweep from a lower frequency."
              : "That is between the samples, so sample more finely there."));
    }
    if (const auto hz = unsupported_hz(result_, target_)) {
      warnings.push_back(fmt::format(
          "Near {} the sweep is too coarse to show the response between the samples, and the model "
          "may be off there by {:.2g} in S. Sample more finely.",
          format_quantity(hz->first, "Hz"), hz->second));
    }
    if (result_.distance.dc_moved > kDcHeld) {
      warnings.push_back(
          fmt::format("Making the model passive moved its DC point by {:.1e} in S, so bias points "
                      "may be wrong.",
                      result_.distance.dc_moved));
    }
  }

  void add_gain(std::vector<std::string>& warnings) const {
    const PassivityProof& proof = result_.enforcement.proof;
    if (result_.stability.overshoot > 0) {
      warnings.push_back(
          fmt::format("Near {} the model is less stable than the data, so it may oscillate where "
                      "the part would not.",
                      format_quantity(result_.stability.overshoot_hz, "Hz")));
    }
    if (result_.enforcement.stalled)
      warnings.emplace_back("The chosen enforcement method stalled, so the default one finished.");
    if (options_.passive == Passivity::kAuto && target_.gains.clearly_active) {
      warnings.push_back(fmt::format(
          "The data is active, with {}, so the model keeps its gain and may oscillate under some "
          "loads. Use passive=\"on\" to remove it.",
          gain_text(target_.gains)));
    } else if (!proof.passive) {
      warnings.push_back(fmt::format(
          "The model is not {}passive (its gain reaches {:.4g}), so a transient may grow without "
          "bound.",
          proof.status == PassivityStatus::kNotProved ? "proved " : "", proof.sigma_max));
    }
  }

  const Target& target_;
  const FitOptions& options_;
  const Candidate& result_;
  double error_;
  double error_before_;
  DelayAnalysis delays_;
};

}  // namespace

FitSummary judge(const NetworkData& data, const Target& wanted, const Candidate& result,
                 std::vector<TraceLine> trace) {
  const Timer timer;
  const Target& target = result.other_target ? *result.other_target : wanted;
  const Findings findings(target, result);
  FitSummary summary{
      .points = static_cast<int>(data.points()),
      .lowest_hz = data.frequency_hz.front(),
      .highest_hz = data.frequency_hz.back(),
      .reference_ohms = data.reference_ohms,
      .turns = target.turns,
      .tol = target.options.tol,
      .rms_error = result.distance.error,
      .rms_error_before = findings.error_before(),
      .sigma_max = result.enforcement.proof.sigma_max,
      .sigma_max_before = result.enforcement.sigma_max_before,
      .passive = result.enforcement.proof.passive,
      .reciprocal = target.reciprocal,
      .enforcement_rounds = result.enforcement.rounds,
      .enforcement_seconds = result.enforcement_seconds,
      .warnings = findings.warnings(),
      .noise = data.noise,
      .trace = std::move(trace),
      .dc_network = target.dc_network,
      .added_delay_s = target.added_delay_s,
  };
  summary.trace.push_back(
      {"judge", 0, 0, 0, timer.seconds(),
       fmt::format("{}; warnings: {}", passivity_status(summary), summary.warnings.size())});
  return summary;
}

}  // namespace snpice
