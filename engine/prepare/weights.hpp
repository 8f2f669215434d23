// The weights of the target's points. A weight w asks for an error of its goal over w there.
#pragma once

#include <vector>

#include "engine/linear/error_norm.hpp"
#include "engine/options/options.hpp"
#include "engine/prepare/band.hpp"

namespace snpice {

/// What `options` ask for but the automatic weight: a column for all entries, or one for each.
/// `sample_hz` are the frequencies that options.sensitivity is given at.
Eigen::MatrixXd requested_weights(const NetworkData& points, const std::vector<double>& sample_hz,
                                  const FitOptions& options);

/// Multiplies the weights of `norm` by the exponentials of `logs`, which has a row for each probe
/// of `band` and a column for each entry. Entries whose factors are alike are put in one class.
ErrorNorm with_factors(ErrorNorm norm, const ErrorBand& band, const Eigen::ArrayXXf& logs,
                       bool reciprocal);

}  // namespace snpice
