#include "tests/methods/measures.hpp"

#include <cmath>

#include "engine/core/error.hpp"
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

ErrorNorm even_norm(const std::vector<double>& frequency_hz) {
  return {frequency_hz, Eigen::MatrixXd::Ones(std::ssize(frequency_hz), 1), 1e-3, {}};
}

double rms_error(const Model& model, const NetworkData& data) {
  const Eigen::MatrixXcd error = Response(model).at(data.frequency_hz) - data.samples;
  return error.rowwise().norm().maxCoeff() / std::sqrt(data.points());
}

double change_energy(const Model& a, const Model& b, const std::vector<double>& frequency_hz) {
  const Eigen::MatrixXcd change = Response(a).at(frequency_hz) - Response(b).at(frequency_hz);
  return change.colwise().squaredNorm().mean();
}

double error_db_near(double level_db, const Model& model, const NetworkData& data) {
  const Eigen::ArrayXXd data_db = 20 * data.samples.array().abs().log10();
  const Eigen::ArrayXXd model_db = 20 * Response(model).at(data.frequency_hz).array().abs().log10();
  const auto near = ((data_db - level_db).abs() < 5).eval();
  if (!near.any()) throw Error("no sample lies near that level");
  return near.select((model_db - data_db).abs(), 0).maxCoeff();
}

}  // namespace snpice::test
