#include "engine/model/response.hpp"

namespace snpice {

struct Response::Tables {
  Model model;
};

Response::Response(const Model& model) : tables_(std::make_shared<Tables>(Tables{model})) {}

Eigen::MatrixXcd Response::at(double frequency_hz) const {
  const Model& model = tables_->model;
  const Complex s(0, kTwoPi * frequency_hz);
  const auto rational = [&](const std::vector<Complex>& residues) {
    Complex sum = 0;
    for (std::size_t k = 0; k < residues.size(); ++k) {
      const Complex pole = model.poles[k];
      sum += residues[k] / (s - pole);
      if (pole.imag() != 0) sum += std::conj(residues[k]) / (s - std::conj(pole));
    }
    return sum;
  };
  const Complex pulse = rational(model.pulse.residues);
  const Complex shift = std::exp(-s * model.pulse.spacing_s);
  Eigen::MatrixXcd matrix(model.ports(), model.ports());
  for (Eigen::Index n = 0; n < matrix.size(); ++n) {
    const Entry& entry = model.entries[n];
    Complex sum = 0;
    for (auto m = entry.taps.weights.size(); m-- > 0;) sum = sum * shift + entry.taps.weights[m];
    sum *= pulse * std::exp(-s * (entry.taps.first * model.pulse.spacing_s));
    for (const Term& term : entry.terms) {
      sum += std::exp(-s * term.delay_s) * (term.constant + rational(term.residues));
    }
    matrix(n) = sum;
  }
  return matrix;
}

Eigen::MatrixXcd Response::at(std::span<const double> frequency_hz) const {
  Eigen::MatrixXcd samples(tables_->model.entries.size(), frequency_hz.size());
  for (Eigen::Index k = 0; k < samples.cols(); ++k) samples.col(k) = at(frequency_hz[k]).reshaped();
  return samples;
}

NetworkData sample(const Model& model, std::span<const double> frequency_hz) {
  return {{frequency_hz.begin(), frequency_hz.end()},
          model.reference_ohms,
          Response(model).at(frequency_hz),
          {}};
}

}  // namespace snpice
