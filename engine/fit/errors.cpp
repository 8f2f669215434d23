#include "engine/fit/errors.hpp"

#include <algorithm>
#include <cmath>

#include "engine/data/convert.hpp"
#include "engine/model/response.hpp"

namespace snpice {
namespace {

constexpr Eigen::Index kErrorsAtOnce = 1 << 18;
constexpr Eigen::Index kLeastSamplesAtOnce = 16;  // Enough to share among threads.

}  // namespace

void for_each_error(const Model& model, const NetworkData& data,
                    const std::function<void(Eigen::Index, const Eigen::ArrayXd&)>& visit) {
  using Eigen::Index;
  const Index block = std::max(kLeastSamplesAtOnce, kErrorsAtOnce / data.samples.rows());
  const Response response(model);
  Eigen::ArrayXd squares;
  for (Index first = 0; first < data.points(); first += block) {
    const auto hz =
        std::span(data.frequency_hz).subspan(first, std::min(block, data.points() - first));
    NetworkData part{{hz.begin(), hz.end()}, model.reference_ohms, response.at(hz), {}};
    if (part.reference_ohms != data.reference_ohms) part = renormalize(part, data.reference_ohms);
    for (Index k = 0; k < part.points(); ++k) {
      squares = (part.samples.col(k) - data.samples.col(first + k)).array().abs2();
      visit(first + k, squares);
    }
  }
}

double worst_rms(const Eigen::ArrayXd& sums, const NetworkData& data) {
  return std::sqrt(sums.maxCoeff<Eigen::PropagateNaN>() / static_cast<double>(data.points()));
}

double rms_error_against(const Model& model, const NetworkData& data) {
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(data.samples.rows());
  for_each_error(model, data,
                 [&](Eigen::Index, const Eigen::ArrayXd& squares) { sums += squares; });
  return worst_rms(sums, data);
}

double estimated_rms_error(const Model& model, const NetworkData& data) {
  const Eigen::Index stride =
      std::min(data.samples.size() / kErrorsAtOnce, data.points() / kLeastSamplesAtOnce) / 2;
  if (stride < 2) return rms_error_against(model, data);
  const auto chosen = Eigen::seq((data.points() - 1) % stride, data.points() - 1, stride);
  const Eigen::VectorXd hz = Eigen::VectorXd::Map(data.frequency_hz.data(), data.points())(chosen);
  return rms_error_against(model, {{hz.begin(), hz.end()},
                                   data.reference_ohms,
                                   data.samples(Eigen::indexing::all, chosen),
                                   {}});
}

}  // namespace snpice
