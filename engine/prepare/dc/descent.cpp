#include "engine/prepare/dc/descent.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/error.hpp"
#include "engine/core/timer.hpp"
#include "engine/prepare/dc/echoes.hpp"
#include "engine/prepare/dc/lumped.hpp"
#include "engine/prepare/dc/nets.hpp"

namespace snpice {
namespace {

using Eigen::Index;

/// In S. A network of resistors that is further from the estimate was forced on it.
constexpr double kMostForced = 0.1;
/// Fits of a narrower band agree whatever lies under it, unless the data is all but exact.
constexpr double kLeastBandRatio = 2;
/// The standard error in S under which a fit is believed against the look of the samples.
constexpr double kSure = 1e-3;

struct Attempt {
  std::optional<Continuation> way;
  double error = 1;  ///< Of the estimate, before it became a network of resistors.
  std::size_t line = 0;
};

template <class Action>
Attempt attempted(const char* name, const NetworkData& data, std::vector<TraceLine>& trace,
                  const Action& action) {
  const Timer timer;
  Attempt attempt{{}, 1, trace.size()};
  std::string outcome = "does not suit the lowest samples";
  try {
    attempt.way = action();
    if (attempt.way) {
      Continuation& way = *attempt.way;
      attempt.error = way.dc.errors().maxCoeff();
      const Eigen::MatrixXd estimate = way.dc.s;
      way.dc = nearest_resistors(std::move(way.dc), data.reference_ohms);
      if ((way.dc.s - estimate).cwiseAbs().maxCoeff() + 2 * attempt.error > kMostForced)
        way.doubt = "its lowest samples allow other networks too";
      const double first_hz = data.frequency_hz[data.frequency_hz[0] == 0 ? 1 : 0];
      if (data.frequency_hz.back() < kLeastBandRatio * first_hz && attempt.error > kSure * kSure)
        way.doubt = "that is far from DC for so narrow a band";
      outcome = describe_dc(way.dc.s, data.reference_ohms, way.dc.deviations);
    }
  } catch (const Error& error) {
    attempt.way.reset();
    outcome = fmt::format("failed: {}", error.what());
  }
  trace.push_back({name, 0, 0, attempt.way ? attempt.error : 0, timer.seconds(), outcome});
  return attempt;
}

}  // namespace

double distance_to_dc(const NetworkData& data) {
  const auto& f = data.frequency_hz;
  const Index first = f[0] == 0 ? 1 : 0;
  if (first + 1 >= data.points()) return 0;
  // Over a twentieth of the first frequency or more, noise adds little.
  const Index next =
      std::lower_bound(f.begin() + first + 1, f.end() - 1, 1.05 * f[first]) - f.begin();
  return std::sqrt((data.samples.col(next) - data.samples.col(first)).cwiseAbs2().maxCoeff()) *
         f[first] / (f[next] - f[first]);
}

std::optional<Continuation> descend_to_dc(const NetworkData& data,
                                          const std::optional<Eigen::MatrixXd>& known_dc,
                                          std::vector<TraceLine>& trace) {
  Attempt lumped =
      attempted("DC as a lumped network", data, trace, [&] { return continue_as_lumped(data); });
  Attempt echoes =
      attempted("DC as lines", data, trace, [&] { return continue_as_echoes(data, known_dc); });
  if (!lumped.way || !echoes.way) return lumped.way ? lumped.way : echoes.way;

  // The further from DC, the more do rational fits agree with each other on too little skin effect.
  const double distance = distance_to_dc(data);
  const double lumped_error = lumped.error * (1 + std::pow(2 * distance, 4));
  const double between = (lumped.way->dc.s - echoes.way->dc.s).cwiseAbs().maxCoeff();
  const bool same = between < kMostForced / 2;
  const bool is_far = distance > 0.5;
  // Lines know no capacitor, so one that a lumped fit sees for certain counts, with its doubts.
  const bool differs = between > kMostForced + 2 * kCertain * lumped.error;
  const bool sees_more = differs && !is_far;
  // Far from DC it only casts doubt on them.
  if (differs && lumped.way->doubt.empty())
    echoes.way->dc.deviations.emplace_back((lumped.way->dc.s - echoes.way->dc.s) / kCertain);
  const bool one_doubts = lumped.way->doubt.empty() != echoes.way->doubt.empty();
  const bool is_lumped =
      sees_more ||
      (one_doubts && (lumped.way->doubt.empty() || is_far)
           ? lumped.way->doubt.empty()
           : lumped_error < std::max(echoes.error, same && is_far ? kSure : kMostForced / 2) ||
                 (!same && lumped.error < kCertain * kSure));
  trace[is_lumped ? echoes.line : lumped.line].outcome += "; less sure";
  return is_lumped ? lumped.way : echoes.way;
}

}  // namespace snpice
