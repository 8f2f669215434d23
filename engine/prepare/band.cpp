#include "engine/prepare/band.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/noise.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/types.hpp"
#include "engine/numerics/complex_lu.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/numerics/median.hpp"
#include "engine/prepare/references.hpp"

namespace snpice {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;

constexpr Index kProbesInBand = 60;
/// The most samples that one probe reads. With many entries, fewer tell as much.
constexpr Index kLooks = 9;

/// The relative errors to aim for, in units of tol. Four entries add up in a two-terminal part's
/// impedance, which is to be right to tol itself.
constexpr double kEntryPrecision = 15;
constexpr double kImmittancePrecision = 0.3;
constexpr double kLossPrecision = 10;
/// The least that is worth following: an entry of -100 dB, the gap of 10 megohms or a quarter of a
/// milliohm at 50 ohms, and a Q of its root.
constexpr double kFaintest = 1e-5;
/// The allowed error over the median roughness, which is 0.83 of the RMS of complex noise.
constexpr double kNoiseAllowance = 1.45;

/// The smallest singular value of `a` or a little more, by inverse iteration.
double estimated_gap(Eigen::MatrixXcd a) {
  // A start with no pattern that a network's modes could share.
  Eigen::MatrixXcd x =
      ArrayXd::LinSpaced(a.rows(), 1, static_cast<double>(a.rows())).square().sin().cast<Complex>();
  ComplexLu factors;
  if (!factors.factor(std::move(a))) return 0;
  for (Index step = 0; step < kLooks / 2; ++step) {
    x.normalize();
    factors.solve(x);
    x = x.conjugate().eval();
    factors.solve_transposed(x);
    x = x.conjugate().eval();
  }
  return x.allFinite() ? 1 / std::sqrt(x.norm()) : 0;
}

/// Per probe, the smallest singular value of I + sign S over its `looks`. A mode that is a short or
/// an open by construction, as the path to ground of a series element is, has no impedance to get
/// right.
ArrayXd smallest_gaps(const NetworkData& data, const std::vector<std::vector<Index>>& looks,
                      double sign) {
  const Index ports = data.ports();
  const auto matrix = [&](Index k) -> Eigen::MatrixXcd {
    return Eigen::MatrixXcd::Identity(ports, ports) + sign * data.s(k);
  };
  const double structural = kLossPrecision * kFaintest;
  ArrayXd least = ArrayXd::Constant(std::ssize(looks), 2);
  parallel_for(least.size(), [&](Index n) {
    for (const Index k : looks[n]) least(n) = std::min(least(n), estimated_gap(matrix(k)));
  });
  if (least.maxCoeff() > structural) return least;
  Eigen::ArrayXXd gaps = Eigen::ArrayXXd::Constant(ports, least.size(), 2);
  parallel_for(gaps.cols(), [&](Index n) {
    for (const Index k : looks[n])
      gaps.col(n) = gaps.col(n).min(singular_values(matrix(k)).array());
  });
  return gaps.row(std::max<Index>((gaps.rowwise().maxCoeff() > structural).count() - 1, 0));
}

/// Each entry's median roughness at `count` samples around number `centre`.
Eigen::ArrayXf scatter_near(const NetworkData& points, const std::vector<Index>& samples,
                            Index centre, Index count) {
  // Neighbouring differences share their samples, so every other one is taken where there is room.
  const Index total = std::ssize(samples);
  const Index stride = total > kProbesInBand ? 2 : 1;
  count = std::min(count, total);
  const Index first =
      std::clamp<Index>(centre - stride * (count / 2), 0, total - 1 - stride * (count - 1));
  Eigen::MatrixXd rough(count, points.samples.rows());
  for (Index m = 0; m < count; ++m) rough.row(m) = roughness(points, first + stride * m, samples);
  for (auto column : rough.colwise())
    std::nth_element(column.begin(), column.begin() + count / 2, column.end());
  return rough.row(count / 2).cast<float>();
}

}  // namespace

ErrorBand::ErrorBand(const NetworkData& points, const std::vector<Index>& samples,
                     const std::vector<double>& file_ohms, bool passive) {
  const Index total = std::ssize(samples);
  std::vector<Index> centres;
  for (Index k = 0; k < total - 1; k += 1 + std::min(k / 4, total / kProbesInBand))
    centres.push_back(k);
  centres.push_back(total - 1);
  const Index count = std::ssize(centres);
  const Index most_looks = std::clamp<Index>(kProbesInBand / points.ports(), 1, kLooks);

  std::vector<std::vector<Index>> looks(count);
  probes.resize(count);
  sizes.setZero(points.samples.rows(), count);
  Eigen::ArrayXXf scatter = sizes;
  losses.resize(count);
  Eigen::ArrayXf surplus = Eigen::ArrayXf::Zero(count + 2);
  Eigen::ArrayXf growth(count);
  parallel_for(count, [&](Index n) {
    const Index first = (centres[std::max<Index>(n - 1, 0)] + centres[n] + 1) / 2;
    const Index size = (centres[n] + centres[std::min(n + 1, count - 1)]) / 2 + 1 - first;
    for (Index m = 0, taken = std::min(most_looks, size); m < taken; ++m)
      looks[n].push_back(samples[first + (2 * m + 1) * size / (2 * taken)]);
    sizes.col(n) = points.samples(Eigen::indexing::all, looks[n])
                       .array()
                       .abs2()
                       .rowwise()
                       .mean()
                       .sqrt()
                       .cast<float>();
    const auto s = points.s(probes[n] = samples[centres[n]]);
    losses(n) = 1 - s.squaredNorm() / static_cast<double>(points.ports());
    if (GainTest test(s); passive && !test.under(1))
      surplus(n + 1) = static_cast<float>(test.gain() - 1);
    growth(n) = static_cast<float>(magnification(s, file_ohms, points.reference_ohms));
    scatter.col(n) = scatter_near(points, samples, centres[n], std::max(most_looks, kLooks / 3));
  });
  noise.resizeLike(scatter);
  parallel_for(noise.rows(), kProbesInBand, [&](Index e) {
    // Noise is about level on the file's own references.
    const Eigen::ArrayXf own = scatter.row(e).transpose();
    const Eigen::ArrayXf size = sizes.row(e).transpose() + 1e-30F;
    const auto floor = static_cast<float>(median((own / growth).cast<double>()));
    const auto share = static_cast<float>(median((own / size).cast<double>()));
    noise.row(e) = own.min(floor * growth + share * size);
  });
  // The quieter half of the band shows it, however coarse the grid is elsewhere.
  ArrayXd levels = (noise.colwise().maxCoeff().transpose() / growth).cast<double>();
  std::ranges::sort(levels);
  floors = median(levels.head((count + 1) / 2)) * growth.cast<double>();
  // Three samples to a turn scatter by about half the entry's size.
  const auto lost = (2 * scatter > sizes.max(0.1F) && scatter > kLossPrecision * noise).eval();
  for (Index n = count - 1; n >= 0; --n) {
    if (n > 0 && (lost.col(n - 1) && lost.col(n)).any()) unresolved = probes[n - 1];
    // Scaling the matrix down would remove its gain.
    noise.col(n) = noise.col(n).max(surplus.segment(n, 3).maxCoeff() * sizes.col(n));
  }
  if (passive)
    gaps = smallest_gaps(points, looks, 1).min(smallest_gaps(points, looks, -1)).max(kFaintest / 2);
}

ArrayXd ErrorBand::allowed(Index n, double tol, double looseness, bool by_themselves) const {
  ArrayXd errors = ArrayXd::Constant(sizes.rows(), tol);
  if (by_themselves) {
    const double faintest = kLossPrecision * kFaintest * looseness * std::sqrt(looseness);
    errors = tol * (kEntryPrecision * sizes.col(n).cast<double>()).max(faintest);
  }
  if (gaps.size() > 0) {
    const double loss = std::max(losses(n), gaps(n) * std::sqrt(kFaintest));
    const double share =
        looseness * std::min(kImmittancePrecision * gaps(n), kLossPrecision * loss);
    // Passivity's own margin is no less.
    errors = errors.min(tol * std::max(share, kFaintest / 2));
  }
  return errors.max(kNoiseAllowance * noise.col(n).cast<double>());
}

Eigen::VectorXd ErrorBand::interpolated(const ArrayXd& logarithms, Index count) const {
  ArrayXd values = ArrayXd::Constant(count, logarithms(logarithms.size() - 1));
  values.head(probes.front()).setConstant(logarithms(0));
  for (Index n = 0; n + 1 < logarithms.size(); ++n) {
    const Index size = probes[n + 1] - probes[n] + 1;
    values.segment(probes[n], size) = ArrayXd::LinSpaced(size, logarithms(n), logarithms(n + 1));
  }
  return values.exp();
}

}  // namespace snpice
