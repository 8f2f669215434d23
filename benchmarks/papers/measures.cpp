#include "benchmarks/papers/measures.hpp"

#include <cmath>

#include "engine/core/text.hpp"

namespace snpice::test {

FitOptions options_from(std::string_view settings) {
  FitOptions options;
  for (const std::string_view setting : split(settings)) {
    const std::size_t equals = setting.find('=');
    set_option(options, setting.substr(0, equals), setting.substr(equals + 1));
  }
  return options;
}

ErrorNorm even_norm(const NetworkData& data) {
  return {data.frequency_hz, Eigen::MatrixXd::Ones(data.points(), 1), 1e-3, {}};
}

double rms_error(const Model& model, const NetworkData& data) {
  const Eigen::MatrixXcd error = Response(model).at(data.frequency_hz) - data.samples;
  return error.rowwise().norm().maxCoeff() / std::sqrt(data.points());
}

}  // namespace snpice::test
