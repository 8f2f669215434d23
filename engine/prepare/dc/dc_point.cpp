#include "engine/prepare/dc/dc_point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/core/error.hpp"
#include "engine/core/text.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/prepare/dc/descent.hpp"
#include "engine/prepare/dc/lumped.hpp"
#include "engine/prepare/dc/nets.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// In S. Two matrices that are further apart are different networks, and a point that is known no
/// better says nothing.
constexpr double kOtherNetwork = 0.1;
/// The share of its source by which a bias may be uncertain without a warning.
constexpr double kTolerableBias = 0.01;
/// Five digits, the fewest that a solver writes.
constexpr double kRounding = 1e-5;
constexpr double kGapRatio = 1.5;  ///< Between the frequencies of the gap: six to a decade.
constexpr double kMostGapSteps = 400;

double apart(const MatrixXcd& a, const MatrixXcd& b) {
  return std::sqrt((a - b).cwiseAbs2().maxCoeff());
}

MatrixXd stated_network(const std::vector<DcResistor>& resistors, const std::vector<double>& ohms) {
  const Index ports = std::ssize(ohms);
  MatrixXd y = MatrixXd::Identity(ports, ports);
  for (auto [from, to, value] : resistors) {
    if (from == 0 && to == 0) {
      if (ports > 2)
        throw FitError(fmt::format(
            R"(dc: with {} ports, name each resistor's ends, as in "1-2:50m:3-4:50m")", ports));
      from = 1;
      to = ports == 2 ? 2 : 0;
    }
    if (std::max(from, to) > ports)
      throw FitError(
          fmt::format("dc: it names port {}, but the data has {}", std::max(from, to), ports));
    Eigen::VectorXd ends = Eigen::VectorXd::Zero(ports);
    if (from > 0) ends(from - 1) = std::sqrt(ohms[from - 1]);
    if (to > 0) ends(to - 1) = -std::sqrt(ohms[to - 1]);
    y += ends * ends.transpose() / std::max(value, kNoBranch * ohms[0]);
  }
  const MatrixXd one = MatrixXd::Identity(ports, ports);
  const MatrixXd half = solve(y, one).value();
  return half + half.transpose() - one;
}

/// Frequencies under the first that is not 0: as dense as the samples above it, and down past each
/// of the `poles`.
std::vector<double> gap_grid(std::span<const double> samples_hz,
                             const std::vector<Complex>& poles) {
  const double first_hz = samples_hz.front();
  double widest_hz = first_hz / kMostGapSteps;
  for (std::size_t k = 1; k < samples_hz.size(); ++k)
    widest_hz = std::max(widest_hz, samples_hz[k] - samples_hz[k - 1]);
  double lowest_hz = kOtherNetwork * std::min(first_hz, widest_hz);
  for (const Complex pole : poles)
    lowest_hz = std::min(lowest_hz, kOtherNetwork * std::abs(pole) / kTwoPi);
  std::vector<double> grid;
  for (double hz = first_hz; hz > lowest_hz;) {
    const double resolving_hz = std::max(feature_width_hz(poles, hz) / 2, hz / kMostGapSteps);
    grid.push_back(hz = std::max({hz / kGapRatio, hz - widest_hz, hz - resolving_hz}));
  }
  std::ranges::reverse(grid);
  return grid;
}

/// The search for the DC point of one file.
class DcSearch {
 public:
  DcSearch(const NetworkData& data, const FitOptions& options, std::vector<TraceLine>& trace)
      : data_(data), options_(options), trace_(trace), first_(data.frequency_hz[0] == 0 ? 1 : 0) {}

  DcPoint run(bool passive) && {
    const bool stated = !options_.dc.empty();
    if (stated)
      settle({stated_network(options_.dc, data_.reference_ohms), {}, {}, {}}, "as stated");
    point_.drops_sample = first_ == 1 && data_.points() > 1 && (stated || is_placeholder());
    const bool sampled = first_ == 1 && !stated && !point_.drops_sample;
    const bool resistors = passive && is_reciprocal_at_first();
    if (sampled && !(resistors && data_.points() > 1)) {
      const MatrixXd sample = data_.s(0).real();
      settle({passive ? clipped(sample, 1) : sample, {}, {}, {}}, "from the file");
      point_.is_joined = true;
    } else if (sampled) {
      weigh_sample();
    } else if (resistors && data_.points() > first_) {
      extrapolate();
    } else if (!stated) {
      point_.description = "not known; the response at the lowest samples carries on";
      if (passive) {
        point_.warnings.emplace_back(
            "The data is not reciprocal at its lowest frequency, so it shows no network of "
            "resistors, and the model's DC point is a guess. If bias matters, state the "
            "resistances with dc=.");
      }
    }
    if (point_.drops_sample && !stated) {
      point_.warnings.push_back(fmt::format(
          "The DC sample (at 0 Hz) is {:.2g} away in S from where the other samples lead, so it "
          "was left out. If it is right, state its resistances with dc=.",
          apart(data_.s(0), point_.s ? MatrixXcd(point_.s->cast<Complex>()) : data_.s(1))));
    }
    return std::move(point_);
  }

 private:
  [[nodiscard]] std::string first_text() const {
    return format_quantity(data_.frequency_hz[first_], "Hz");
  }

  /// Whether the DC sample is all zeros, though the next ones do not fade towards it.
  [[nodiscard]] bool is_placeholder() const {
    const auto size = [&](Index k) { return data_.s(std::min(k, data_.points() - 1)).norm(); };
    return size(0) < kNoBranch && size(1) > kOtherNetwork && kGapRatio * size(1) > size(2);
  }

  /// An analyser's very first sample is often poor, so the next may speak for it.
  [[nodiscard]] bool is_reciprocal_at_first() const {
    return std::ranges::any_of(std::array{first_, first_ + 1}, [&](Index k) {
      const auto s = data_.s(std::min(k, data_.points() - 1));
      return apart(s, s.transpose()) < std::min(kOtherNetwork, options_.tol / kTolerableBias);
    });
  }

  void settle(const DcEstimate& dc, const char* basis) {
    const bool resistors =
        dc.s.isApprox(dc.s.transpose()) && gain(dc.s.cast<Complex>()) < 1 + kOtherNetwork;
    point_.s = dc.s;
    point_.description =
        fmt::format("{} ({})",
                    resistors ? describe_dc(dc.s, data_.reference_ohms, dc.deviations)
                              : "an active or one-way network",
                    basis);
  }

  /// Fills in the gap from `way`, bent so that it ends at the point's own matrix.
  void join(const Continuation& way) {
    const MatrixXcd miss = *point_.s - way.at(0).s.real();
    const double size = apart(miss, 0 * miss);
    if (!way.doubt.empty() || size > kOtherNetwork) return;
    const auto samples_hz = std::span(data_.frequency_hz).subspan(first_);
    for (const double hz : gap_grid(samples_hz, way.poles)) {
      const auto [s, error] = way.at(hz);
      // Nothing shows where the bend lies.
      const double share = 1 - hz / samples_hz.front();
      point_.gap.push_back({hz, (s + share * share * miss).reshaped(), error + size});
      if (point_.gap.back().error > kOtherNetwork) return point_.gap.clear();
    }
    point_.poles = way.poles;
    point_.is_joined = true;
  }

  /// A gap that is no wider than the next step, and whose ends are alike, is crossed smoothly.
  void join_as_a_step() {
    const auto samples_hz = std::span(data_.frequency_hz).subspan(first_);
    if (samples_hz.size() < 2 || 2 * samples_hz[0] > samples_hz[1]) return;
    const MatrixXcd change = data_.s(first_) - *point_.s;
    join({{},
          [&](double hz) {
            const double x = hz / samples_hz[0];
            return GapPoint{*point_.s + x * x * change.real() + Complex(0, x) * change.imag(),
                            apart(change, 0 * change)};
          },
          {},
          {}});
  }

  void adopt(const Continuation& way) {
    settle(way.dc, way.doubt.empty() ? "extrapolated" : "a guess");
    const double bias = 2 * bias_error(way.dc, data_.reference_ohms);
    if (way.doubt.empty() && bias <= kTolerableBias) return;
    point_.warnings.push_back(fmt::format(
        "The data starts at {}, and cannot settle DC: {}. The model assumes: {}. If bias or slow "
        "signals matter, state the resistances with dc=.",
        first_text(),
        way.doubt.empty()
            ? fmt::format("a bias may be off by {:.2g}% of its source", std::min(100 * bias, 50.0))
            : way.doubt,
        describe_dc(way.dc.s, data_.reference_ohms, way.dc.deviations)));
  }

  void extrapolate() {
    std::optional<Continuation> way = descend_to_dc(data_, point_.s, trace_);
    if (!point_.s && (!way || way->dc.errors().maxCoeff() > 2 * kOtherNetwork)) {
      DcEstimate guess{guess_from_first_sample(data_), {}, {}, data_.s(first_)};
      guess.noise.setConstant(data_.ports(), data_.ports(), kTolerableBias);
      guess.add_noise(guess.noise);
      way = {nearest_resistors(std::move(guess), data_.reference_ohms),
             {},
             {},
             "its lowest samples do not show where they lead"};
      way->dc.deviations.clear();
    }
    if (!point_.s) adopt(*way);
    if (way && way->at) join(*way);
    if (!point_.is_joined) join_as_a_step();
  }

  /// A true sample at DC is real, reciprocal and passive, so the rest shows its noise.
  void weigh_sample() {
    const auto sample = data_.s(0);
    const MatrixXd mean = (sample + sample.transpose()).real() / 2;
    const auto ports = static_cast<double>(data_.ports());
    const double flaw =
        std::max((sample - mean).norm() * 2 / ports, (gain(mean.cast<Complex>()) - 1) / 2);
    const bool measured = flaw > kRounding || !sample.isApprox(sample.transpose(), kNoBranch);
    const Index near = std::min<Index>(data_.points(), 4 * kRoughnessSpan);
    MatrixXd noise = typical_noise(data_, near).reshaped(data_.ports(), data_.ports());
    noise = noise.cwiseMax(noise.transpose().eval())
                .cwiseMin(measured ? 2 * kCertain * flaw : kRounding)
                .cwiseMax(flaw);
    DcEstimate own{mean, {}, noise, mean.cast<Complex>(), !measured};
    own.add_noise(noise);
    own = nearest_resistors(std::move(own), data_.reference_ohms);
    if (!measured) own.deviations.clear();
    settle(own, "from the file");

    const double step = apart(sample, data_.s(1));
    const bool smooth = step < 2 * distance_to_dc(data_) + kCertain * noise.maxCoeff();
    point_.is_joined = smooth && (flaw < kRounding || data_.points() < near);
    if (point_.is_joined) return;
    const std::optional<Continuation> way = descend_to_dc(data_, point_.s, trace_);
    if (way && way->doubt.empty() && measured) {
      // A sample that is far off, and yet a sound network, shows what lies hidden under the band.
      const double off = apart(sample, way->dc.s.cast<Complex>());
      const double error = way->dc.errors().maxCoeff();
      // So does one that has lost the rest of a loss that fades towards DC.
      const double faded = (sample.norm() - data_.s(1).norm()) / std::sqrt(ports);
      const bool explained = off > kCertain * flaw && off < faded;
      if (!explained && off < std::max(kOtherNetwork, 2 * kCertain * flaw) &&
          2 * error < std::max(off / kCertain, flaw)) {
        adopt(*way);
        point_.drops_sample = off > kTolerableBias;
      }
    }
    if (way) join(*way);
    point_.is_joined |= smooth;
    if (point_.is_joined || step < kTolerableBias) return;
    point_.warnings.push_back(fmt::format(
        "Between DC and the first sample, at {}, S changes by {:.2g}, and the data does not show "
        "where. Slower signals may be wrong by that share; sweep from a lower frequency.",
        first_text(), step));
  }

  const NetworkData& data_;
  const FitOptions& options_;
  std::vector<TraceLine>& trace_;
  Index first_;  ///< The first sample above DC.
  DcPoint point_;
};

}  // namespace

DcPoint find_dc_point(const NetworkData& data, const FitOptions& options, bool passive,
                      std::vector<TraceLine>& trace) {
  return DcSearch(data, options, trace).run(passive);
}

}  // namespace snpice
