#include "engine/fit/loop.hpp"

#include <fmt/format.h>

#include <exception>
#include <map>

#include "engine/analysis/turns.hpp"
#include "engine/core/error.hpp"
#include "engine/core/timer.hpp"
#include "engine/core/work.hpp"
#include "engine/fit/remedies.hpp"
#include "engine/fit/worst_miss.hpp"
#include "engine/transforms/transform.hpp"

namespace snpice {
namespace {

/// A step that a first model needs gets twice this share of the budget, whatever is left. And an
/// added delay serves once the error is this share of maxerror.
constexpr double kLeastShare = 0.25;

/// Whether a model that misses the goal does so mostly at the lowest samples, beside the gap.
bool suspects_gap(const Candidate& best, const Target& target) {
  const Eigen::ArrayXd peaks = best.distance.peaks(target.sample_points);
  const auto lowest = std::lround(kLeastShare * static_cast<double>(peaks.size()));
  return target.options.enforce == Enforcement::kAuto && target.plain.first_sample > 1 &&
         best.distance.error > 2 * target.file_goal &&
         peaks.head(lowest).square().sum() > peaks.tail(peaks.size() - lowest).square().sum();
}

std::multimap<double, FitMethod> methods_by_cost(const Target& target) {
  std::multimap<double, FitMethod> methods;
  for (const FitMethod& method : fit_methods()) {
    if (const auto cost = method.cost(target)) methods.emplace(*cost, method);
  }
  return methods;
}

class FitLoop {
 public:
  FitLoop(const Target& target, const Progress& progress, std::vector<TraceLine>& trace)
      : target_(target), trace_(trace), whole_(work_budget(target)), budget_(whole_) {
    // The user's way to cancel is an exception, which must not pass for a method's failure.
    if (progress) {
      progress_ = [this, &progress](std::string_view activity) {
        cancelled_ = true;
        progress(activity);
        cancelled_ = false;
      };
    }
  }

  Candidate run() && {
    const double max_error = target_.options.max_error;
    const bool is_compact = estimated_order(target_.turns) <= kTapsBreakEven;
    if (const auto part = is_compact ? as_two_terminals(target_) : std::nullopt)
      try_methods(&*part, max_error);
    if (!settled_) try_methods(nullptr, max_error);
    // Is it the guess under the band that the samples cannot be fitted with?
    if (best_ && !WorkBudget::is_spent() && suspects_gap(*best_, target_)) {
      settled_ = false;
      if (const auto rest = without_gap(target_))
        try_methods(&*rest, std::min(best_->distance.error / 2, max_error));
    }
    if (!is_within(max_error)) try_delays();
    if (const auto rest = is_within(max_error) ? std::nullopt : samples_alone(target_))
      try_methods(&*rest, max_error);
    if (best_) return std::move(*best_);
    if (failure_) std::rethrow_exception(failure_);
    throw FitError("no method of fitting suits this data with these options");
  }

 private:
  [[nodiscard]] bool is_within(double error) const {
    return best_ && !best_->model.entries.empty() && best_->distance.error <= error;
  }

  /// Adds the least delay that serves, or else the one that comes nearest.
  void try_delays() {
    const double max_error = target_.options.max_error;
    std::pair nearest(best_ ? best_->distance.error : 1, 0.0);
    int idle = 0;
    const WorkBudget own(2 * whole_);
    for (const double delay_s : harmless_delays_s(target_)) {
      const Transform delayed = with_added_delay(target_, delay_s);
      const double error = try_methods(&delayed, kLeastShare * max_error);
      if (is_within(2 * kLeastShare * max_error)) return;
      const bool gains = error < (1 - kLeastShare / 2) * nearest.first;
      if (gains) nearest = {error, delay_s};
      idle = gains ? 0 : idle + 1;
      if (idle > 2 || WorkBudget::is_spent()) break;
    }
    if (nearest.first > max_error || nearest.second == 0 || is_within(max_error)) return;
    const Transform delayed = with_added_delay(target_, nearest.second);
    try_methods(&delayed, max_error);
  }

  /// Runs one step, on a budget of its own. Its Error becomes its line's outcome.
  template <class Step>
  void traced(std::string name, bool is_needed, const Step& step) {
    const Timer timer;
    const std::size_t line = trace_.size();
    trace_.emplace_back().step = std::move(name);
    const WorkBudget own(std::max(WorkBudget::left(), is_needed ? 2 * kLeastShare * whole_ : 0));
    try {
      step(line);
    } catch (const Error& error) {
      if (cancelled_) throw;
      if (!failure_) failure_ = std::current_exception();
      trace_[line].outcome = fmt::format("failed: {}", error.what());
    }
    trace_[line].seconds = timer.seconds();
  }

  /// Whether a model is at hand that is good enough for further work to be optional.
  [[nodiscard]] bool has_usable() const {
    return is_within(kLeastShare * target_.options.max_error);
  }

  /// Fits the target of `transform`, or else the user's. A draft that is further off than
  /// `worth_finishing` is not made passive. Returns the least error of any.
  double try_methods(const Transform* transform, double worth_finishing) {
    const Target& target = transform != nullptr ? transform->target : target_;
    const std::string prefix = transform != nullptr ? transform->name + ", " : "";
    double least = std::numeric_limits<double>::infinity();
    for (const auto& [cost, method] : methods_by_cost(target)) {
      const std::string name = prefix + std::string(method.name);
      if (settled_ || (WorkBudget::is_spent() && has_usable())) {
        trace_.push_back({name, 0, 0, 0, 0, settled_ ? "not needed" : "left out to save time"});
        continue;
      }
      const auto [drafts, fitted] = run_method(method, target, name);
      if (drafts.empty()) continue;
      least = std::min(least, fitted.error);
      if (fitted.error <= worth_finishing) {
        finish_all(transform, drafts, fitted, name);
        continue;
      }
      trace_.back().outcome = "too far off";
      // The nearest of such drafts gives a refusal its figures.
      if (!best_ || (best_->model.entries.empty() && fitted.error < best_->distance.error &&
                     transform == nullptr))
        best_ = Candidate{drafts.front().model, {}, fitted, {}, {}};
      if (drafts.front().at_floor && target.added_delay_s > 0) break;
    }
    return least;
  }

  /// The method's drafts, and the distance of the first.
  std::pair<std::vector<Draft>, Distance> run_method(const FitMethod& method, const Target& target,
                                                     const std::string& name) {
    std::vector<Draft> drafts;
    Distance fitted;
    traced(name, true, [&](std::size_t line) {
      std::vector<Draft> found = method.fit(target, progress_);
      trace_[line].outcome = "does not suit the data";
      if (found.empty()) return;
      const Draft& draft = found.front();
      if (!draft.form)
        fitted = measure(with_dc_held(draft.model, target), target, draft.norm, true);
      trace_[line] = {name,    order(draft.model.poles), delay_count(draft.model), fitted.error, 0,
                      "fitted"};
      drafts = std::move(found);
    });
    return {std::move(drafts), std::move(fitted)};
  }

  /// Finishes `drafts` until one meets the goal, and decides whether the search may end.
  void finish_all(const Transform* transform, const std::vector<Draft>& drafts,
                  const Distance& fitted, const std::string& name) {
    const Draft& first = drafts.front();
    if (has_usable() && fitted.error > std::max(best_->distance.error, target_.file_goal)) {
      trace_.back().outcome = "lost: it is less accurate";
      return;
    }
    if (has_usable() && enforcement_cost(first.model, target_) >
                            std::max(WorkBudget::left(), kLeastShare * whole_ / 2)) {
      trace_.back().outcome = "left as it is to save time";
      return;
    }
    for (const Draft& draft : drafts) {
      finish(transform, draft, fitted, name);
      if (is_within(target_.file_goal)) break;
    }
    settled_ = first.at_floor
                   ? is_within(std::max(2 * least_error(target_, fitted.error), target_.file_goal))
                   : is_within(target_.file_goal) && (transform != nullptr || best_->other_target ||
                                                      !worst_miss(*best_, target_));
  }

  void finish(const Transform* transform, const Draft& draft, const Distance& fitted,
              const std::string& name) {
    const Target& target = transform != nullptr ? transform->target : target_;
    std::optional<Candidate> best;
    std::size_t best_line = 0;
    for (const Remedy& remedy : remedies()) {
      if (!remedy.applies(target, draft, fitted, best ? &*best : nullptr)) continue;
      traced(fmt::format("{}, {}", name, remedy.name.empty() ? "finished" : remedy.name), !best,
             [&](std::size_t line) {
               keep_better(best, best_line, remedy.apply(target, draft, progress_), line, target);
             });
    }
    if (!best) return;
    if (transform != nullptr && !transform->back)
      best->other_target = std::make_shared<Target>(target);
    if (transform != nullptr && transform->back) {
      best->before = transform->back(best->before);
      best->model = transform->back(best->model);
      best->enforcement.proof = check_passivity(best->model);
      best->enforcement.sigma_max_before =
          std::max(best->enforcement.sigma_max_before, best->enforcement.proof.sigma_max);
      const double dc_moved = best->distance.dc_moved;
      best->distance = measure(best->model, target_, target_.plain);
      best->distance.dc_moved = dc_moved;
      if (!best->enforcement.proof.passive) {
        trace_[best_line].outcome = "failed: it is not proved passive as a two-port";
        return;
      }
    }
    keep_better(best_, best_line_, std::move(*best), best_line, target_);
  }

  /// Puts `next` in the place of `best` unless it loses, and says so in their lines.
  void keep_better(std::optional<Candidate>& best, std::size_t& best_line, Candidate next,
                   std::size_t line, const Target& target) {
    trace_[line] = {trace_[line].step,   order(next.model.poles), delay_count(next.model),
                    next.distance.error, trace_[line].seconds,    "chosen"};
    if (const char* why = best ? defeat(next, *best, target) : nullptr) {
      trace_[line].outcome = fmt::format("lost: {}", why);
      return;
    }
    if (best && !best->model.entries.empty()) {
      const char* why = defeat(*best, next, target);
      trace_[best_line].outcome =
          fmt::format("lost: {}", why != nullptr ? why : "it is less accurate");
    }
    best = std::move(next);
    best_line = line;
  }

  const Target& target_;
  Progress progress_;
  std::vector<TraceLine>& trace_;
  double whole_;
  WorkBudget budget_;
  std::optional<Candidate> best_;
  std::size_t best_line_ = 0;
  bool settled_ = false;
  bool cancelled_ = false;
  std::exception_ptr failure_;
};

}  // namespace

Candidate best_model(const Target& target, const Progress& progress,
                     std::vector<TraceLine>& trace) {
  return FitLoop(target, progress, trace).run();
}

}  // namespace snpice
