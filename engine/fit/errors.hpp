// A model's errors against data. The model is never sampled whole, as that would take as much
// memory as the data.
#pragma once

#include <Eigen/Core>
#include <functional>

#include "engine/data/network_data.hpp"
#include "engine/model/model.hpp"

namespace snpice {

/// Gives `visit` each sample's number in turn, and the squared error of each entry there, on the
/// data's references.
void for_each_error(const Model& model, const NetworkData& data,
                    const std::function<void(Eigen::Index, const Eigen::ArrayXd&)>& visit);

/// The largest RMS of the entries whose sums of squares over the data's samples are `sums`.
double worst_rms(const Eigen::ArrayXd& sums, const NetworkData& data);

/// The RMS error of the worst entry of S, on the data's references.
double rms_error_against(const Model& model, const NetworkData& data);

/// The same from an even choice of the samples, where they are so many that this saves time.
double estimated_rms_error(const Model& model, const NetworkData& data);

}  // namespace snpice
