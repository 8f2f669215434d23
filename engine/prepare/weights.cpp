#include "engine/prepare/weights.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/error.hpp"
#include "engine/linear/layout.hpp"
#include "engine/numerics/interpolate.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The error that weight=relative accepts, in units of tol, and the weight of band=.
constexpr double kDecade = 10;
/// Each class costs a factorisation. Its entries' weights lie within a factor of 4, or a larger one
/// if there would be too many classes.
constexpr std::size_t kMostClasses = 4;

/// The range of the logarithms of a class's weights at each probe.
struct WeightRange {
  Eigen::ArrayXd low;
  Eigen::ArrayXd high;
};

/// Sets the class of each of `entries`, from its column of `logs`. Empty if there are too many.
std::vector<WeightRange> classify(const Eigen::ArrayXXf& logs, const std::vector<Index>& entries,
                                  double width, std::vector<int>& classes) {
  std::vector<WeightRange> ranges;
  for (const Index entry : entries) {
    const Eigen::ArrayXd own = logs.col(entry).cast<double>();
    auto range = std::ranges::find_if(ranges, [&](const WeightRange& r) {
      return (r.high.max(own) - r.low.min(own) <= width).all();
    });
    if (range == ranges.end()) {
      if (ranges.size() == kMostClasses) return {};
      range = ranges.insert(range, {own, own});
    }
    *range = {range->low.min(own), range->high.max(own)};
    classes[entry] = static_cast<int>(range - ranges.begin());
  }
  return ranges;
}

}  // namespace

MatrixXd requested_weights(const NetworkData& points, const std::vector<double>& sample_hz,
                           const FitOptions& options) {
  VectorXd shared = VectorXd::Ones(points.points());
  if (!options.sensitivity.empty()) {
    if (options.sensitivity.size() != sample_hz.size()) {
      throw OptionError(fmt::format("sensitivity: it has {} values for {} samples",
                                    options.sensitivity.size(), sample_hz.size()));
    }
    for (Index k = 0; k < points.points(); ++k)
      shared(k) =
          std::max(interpolate(sample_hz, options.sensitivity, points.frequency_hz[k]), 1.0);
  }
  if (const auto& band = options.band_hz; !band.empty()) {
    const auto& f = points.frequency_hz;
    const Index first = std::ranges::lower_bound(f, band[0]) - f.begin();
    const Index end = std::ranges::upper_bound(f, band[1]) - f.begin();
    if (std::ranges::lower_bound(sample_hz, band[0]) ==
        std::ranges::upper_bound(sample_hz, band[1])) {
      throw FitError(
          fmt::format("band: the data has no sample from {:g} to {:g} Hz", band[0], band[1]));
    }
    shared.segment(first, end - first) *= kDecade;
  }
  if (!options.weight.relative) return shared;

  // A null is judged by the samples around it, and nothing is followed below -100 dB.
  const MatrixXd sizes = points.samples.transpose().cwiseAbs();
  const Index reach = std::max<Index>(1, points.points() / 200);
  MatrixXd weights(sizes.rows(), sizes.cols());
  for (Index k = 0; k < sizes.rows(); ++k) {
    const Index first = std::max<Index>(k - reach, 0);
    const auto near = sizes.middleRows(first, std::min(k + reach + 1, sizes.rows()) - first);
    weights.row(k) =
        shared(k) * (kDecade * near.colwise().mean().array()).max(1e-4).min(1.0).inverse();
  }
  return weights;
}

ErrorNorm with_factors(ErrorNorm norm, const ErrorBand& band, const Eigen::ArrayXXf& logs,
                       bool reciprocal) {
  const Index points = norm.weights.rows();
  if (!norm.shared_weights()) {
    for (Index e = 0; e < logs.cols(); ++e)
      norm.weights.col(e).array() *= band.interpolated(logs.col(e).cast<double>(), points).array();
    return norm;
  }
  const Index ports = std::lround(std::sqrt(logs.cols()));
  std::vector<int> classes(logs.cols());
  std::vector<WeightRange> ranges;
  const std::vector<Index> distinct = distinct_entries(ports, reciprocal);
  for (double width = std::numbers::sqrt2; ranges.empty(); width *= std::numbers::sqrt2)
    ranges = classify(logs, distinct, width, classes);
  for (const Index entry : distinct) {
    if (reciprocal) classes[entry / ports + ports * (entry % ports)] = classes[entry];
  }
  const VectorXd requested = norm.weights;
  norm.weights.resize(points, std::ssize(ranges));
  for (Index c = 0; c < norm.weights.cols(); ++c) {
    norm.weights.col(c) =
        requested.cwiseProduct(band.interpolated((ranges[c].low + ranges[c].high) / 2, points));
  }
  if (ranges.size() > 1) norm.classes = std::move(classes);
  return norm;
}

}  // namespace snpice
