#include "engine/prepare/target.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/analysis/entry_name.hpp"
#include "engine/analysis/one_path.hpp"
#include "engine/analysis/reciprocity.hpp"
#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/text.hpp"
#include "engine/core/timer.hpp"
#include "engine/data/convert.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/prepare/dc/dc_point.hpp"
#include "engine/prepare/glitches.hpp"
#include "engine/prepare/references.hpp"

namespace snpice {
namespace {

using Eigen::Index;

constexpr double kLeastGlitch = 5;  ///< In tol. A smaller one does no harm that shows.
constexpr std::size_t kMostGlitchesListed = 4;

void check_data(const NetworkData& data) {
  if (data.ports() == 0 || data.points() == 0) throw FitError("the data has no samples");
  if (data.samples.rows() != data.ports() * data.ports() || data.samples.cols() != data.points()) {
    throw FitError("the data needs one matrix of ports by ports for each frequency");
  }
  constexpr double kHuge = 1e30;
  if (!std::ranges::all_of(data.reference_ohms, [](double r) { return r > 0 && r < kHuge; })) {
    throw FitError("the data's reference impedances must be positive");
  }
  for (Index k = 0; k < data.points(); ++k) {
    const double hz = data.frequency_hz[k];
    if (!(hz >= 0 && hz < kHuge) || (k > 0 && hz <= data.frequency_hz[k - 1])) {
      throw FitError(
          fmt::format("the data's frequencies must rise from 0 or above: see {} Hz", hz));
    }
    if (!(data.samples.col(k).array().abs2() < kHuge * kHuge).all()) {
      throw FitError(fmt::format("the data is not finite at {} Hz", hz));
    }
  }
}

/// The target's samples, to be changed. The user's own are copied first.
NetworkData& own_samples(Target& target) {
  auto copy = std::make_shared<NetworkData>(*target.samples);
  target.samples = copy;
  return *copy;
}

std::string glitch_warning(const NetworkData& data, std::vector<Glitch> glitches) {
  // The worst entry speaks for each sample.
  std::ranges::stable_sort(glitches, {},
                           [](const Glitch& g) { return std::pair(g.sample, -g.size); });
  glitches.erase(std::ranges::unique(glitches, {}, &Glitch::sample).begin(), glitches.end());
  std::string places;
  for (const Glitch& glitch :
       std::span(glitches).first(std::min(glitches.size(), kMostGlitchesListed))) {
    places += fmt::format("{}{} at {} by {:.2g}", places.empty() ? "" : ", ",
                          entry_name(glitch.entry, data.ports()),
                          format_quantity(data.frequency_hz[glitch.sample], "Hz"), glitch.size);
  }
  return fmt::format(
      "{} sample{} contradicted by the neighbouring ones: {}{}. The model follows the neighbours. "
      "If such a spike is real, sample it more finely.",
      glitches.size(), glitches.size() == 1 ? " is" : "s are", places,
      glitches.size() > kMostGlitchesListed ? " and others" : "");
}

/// Returns the doubt of each repaired sample, by its frequency.
std::map<double, double> repair(Target& target) {
  const double least = kLeastGlitch * target.options.tol;
  if (target.options.symmetric) {
    NetworkData& data = own_samples(target);
    data = completed(std::move(data));
  }
  if (const auto ports = undriven_ports(*target.samples);
      !ports.empty() && !gain_profile(*target.samples).clearly_active) {
    target.flaws.push_back({fill_undriven(own_samples(target), ports, 2 * least), true});
  }
  std::map<double, double> doubts;
  const std::vector<Glitch> glitches = find_glitches(*target.samples, least);
  if (glitches.empty()) return doubts;
  NetworkData& data = own_samples(target);
  for (const Glitch& glitch : glitches) {
    data.samples(glitch.entry, glitch.sample) = glitch.value;
    double& doubt = doubts[data.frequency_hz[glitch.sample]];
    doubt = std::max(doubt, glitch.doubt);
  }
  target.flaws.push_back({glitch_warning(data, glitches)});
  return doubts;
}

/// Lays out the points on the file's references.
void gather_points(Target& target, DcPoint& dc, const std::map<double, double>& repaired) {
  const NetworkData& data = *target.samples;
  const Index first = data.frequency_hz[0] == 0 && data.points() > 1 ? 1 : 0;
  std::vector<Interpolated> others = std::move(dc.gap);
  const bool is_a_step = dc.is_joined && others.empty() && first == 1;
  if (dc.is_joined && data.frequency_hz.back() > 0)
    others.insert(others.begin(), {0, dc.s->cast<Complex>().reshaped(), 0});
  std::ranges::move(between_samples(data, is_a_step ? 0 : first), std::back_inserter(others));

  NetworkData& points = target.points;
  points.reference_ohms = data.reference_ohms;
  points.samples.resize(data.samples.rows(), data.points() - first + std::ssize(others));
  target.doubts.resize(points.samples.cols());
  const auto add = [&](double hz, const auto& values, double doubt) {
    points.samples.col(points.points()) = values;
    target.doubts(points.points()) = doubt;
    points.frequency_hz.push_back(hz);
  };
  auto other = others.begin();
  for (Index k = first; k < data.points(); ++k) {
    const double hz = data.frequency_hz[k];
    for (; other != others.end() && other->frequency_hz < hz; ++other)
      add(other->frequency_hz, other->values, other->error);
    target.sample_points.push_back(points.points());
    add(hz, data.samples.col(k), repaired.contains(hz) ? repaired.at(hz) : 0);
  }
}

void move_to(Target& target, const std::vector<double>& ohms) {
  NetworkData& points = target.points;
  if (ohms == points.reference_ohms) return;
  const auto moved = [&](const Eigen::Ref<const Eigen::MatrixXcd>& s,
                         double hz) -> Eigen::MatrixXcd {
    return renormalize({{hz}, points.reference_ohms, s.reshaped(), {}}, ohms).s(0);
  };
  parallel_for(points.points(), [&](Index k) {
    // The least gain of a guess would become a large one.
    if (target.doubts(k) > 0) clip_gain(points.s(k), 1);
    points.s(k) = moved(points.s(k), points.frequency_hz[k]);
    target.doubts(k) *= magnification(points.s(k), points.reference_ohms, ohms);
  });
  if (target.dc) {
    const Eigen::MatrixXd s = moved(target.dc->cast<Complex>(), 0).real();
    target.dc = clipped(
        target.dc->isApprox(target.dc->transpose()) ? Eigen::MatrixXd((s + s.transpose()) / 2) : s,
        1);
  }
  points.reference_ohms = ohms;
}

/// Whether the weights that guard the file's own references raise the noise far over the goal. A
/// coarse grid reads as noise too, and must be further over it to count.
bool is_drowned(const Target& target) {
  const Eigen::ArrayXd floors =
      target.band.floors * target.plain.weights(target.band.probes, 0).array();
  return std::sqrt(floors.square().mean()) > target.goal ||
         target.rms_noise() > kLeastGlitch * target.goal;
}

}  // namespace

Target prepare(const NetworkData& data, const FitOptions& options, std::vector<TraceLine>& trace,
               const Transients* transients) {
  const Timer timer;
  validate(options);
  check_data(data);
  Target target;
  target.options = options;
  target.transients = transients;
  target.samples = {std::shared_ptr<void>(), &data};
  const std::map<double, double> repaired = repair(target);
  target.gains = gain_profile(*target.samples);
  target.passive = options.passive == Passivity::kOn ||
                   (options.passive == Passivity::kAuto && !target.gains.clearly_active);

  const std::size_t line = trace.size();
  trace.emplace_back().step = "prepare";
  const bool resistors =
      target.passive || (!target.gains.clearly_active && data.frequency_hz[0] > 0);
  DcPoint dc = find_dc_point(*target.samples, options, resistors, trace);
  for (std::string& warning : dc.warnings) target.flaws.push_back({std::move(warning)});
  std::tie(target.dc, target.slow_poles, target.dc_network) =
      std::tie(dc.s, dc.poles, dc.description);
  if (dc.drops_sample) {
    NetworkData& rest = own_samples(target);
    rest.frequency_hz.erase(rest.frequency_hz.begin());
    rest.samples = rest.samples.rightCols(rest.points()).eval();
    if (!options.sensitivity.empty())
      target.options.sensitivity.erase(target.options.sensitivity.begin());
  }
  const NetworkData& samples = *target.samples;
  target.reciprocal = is_reciprocal(samples, options.tol);
  gather_points(target, dc, repaired);

  // The other methods and weights are of S on the file's references.
  const bool is_default = target.passive && transients == nullptr && options.weight.automatic &&
                          !options.weight.relative && options.sensitivity.empty() &&
                          options.form == Form::kScattering &&
                          options.method != Method::kSubspace && options.delays != DelayUse::kOn &&
                          options.delays != DelayUse::kGiven;
  if (is_default) target.mounting = find_mounting(samples, options.tol);
  if (const auto ohms = port_impedances(samples);
      is_default && !target.mounting && is_power_network(ohms)) {
    target.is_power_network = true;
    move_to(target, own_references(samples, ohms, options.tol));
  }
  weigh(target);
  if (target.is_power_network && is_drowned(target)) {
    target.is_power_network = false;
    move_to(target, data.reference_ohms);
    weigh(target);
  }

  double seconds = timer.seconds();
  for (const TraceLine& later : std::span(trace).subspan(line)) seconds -= later.seconds;
  trace[line].seconds = seconds;
  trace[line].outcome = fmt::format(
      "{:.1f} turns, {}reciprocal, {}; {} points, {} of them samples; the goal is {:.1e}{}",
      target.turns, target.reciprocal ? "" : "not ",
      target.passive ? "to be passive" : "keeps its gain", target.points.points(), samples.points(),
      target.goal,
      target.points.reference_ohms == data.reference_ohms
          ? ""
          : " on " + format_quantity(target.points.reference_ohms[0], "ohm"));
  trace.push_back(
      {"DC", 0, 0, 0, 0,
       target.dc_network + (target.plain.dc || !target.dc ? "" : "; the way there is not known")});
  return target;
}

}  // namespace snpice
