#include "tests/fit/networks.hpp"

#include <algorithm>
#include <random>

#include "engine/model/response.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/grid.hpp"

namespace snpice::test {

using Eigen::Index;
using Eigen::MatrixXcd;

std::vector<double> even_hz(double lowest_hz, double highest_hz, int points) {
  return make_grid(lowest_hz, highest_hz, points, Spacing::kLinear);
}

std::vector<double> log_hz(double lowest_hz, double highest_hz, int points) {
  return make_grid(lowest_hz, highest_hz, points, Spacing::kLogarithmic);
}

NetworkData tabulate(const std::vector<double>& frequency_hz,
                     const std::function<MatrixXcd(Complex)>& scattering) {
  const Index ports = scattering({0, kTwoPi * frequency_hz.back()}).rows();
  NetworkData data{frequency_hz, std::vector<double>(ports, 50), {}, {}};
  data.samples.resize(ports * ports, data.points());
  for (Index k = 0; k < data.points(); ++k) data.s(k) = scattering({0, kTwoPi * frequency_hz[k]});
  return data;
}

Chain in_series(Complex ohms) { return Chain{{1, ohms / 50.0}, {0, 1}}; }

Chain across(Complex siemens) { return Chain{{1, 0}, {siemens * 50.0, 1}}; }

Chain line(Complex s, double ohms, double delay_s, Complex loss_ohms) {
  const Complex z = (s * delay_s * ohms + loss_ohms) / 50.0;
  const Complex y = s * delay_s / ohms * 50.0;
  const Complex angle = std::sqrt(z * y);
  const Complex ratio = angle == 0.0 ? 1 : std::sinh(angle) / angle;
  return Chain{{std::cosh(angle), z * ratio}, {y * ratio, std::cosh(angle)}};
}

MatrixXcd scattering_of(const Chain& chain) {
  const Complex ends = chain(0, 0) - chain(1, 1);
  const Complex middle = chain(0, 1) - chain(1, 0);
  return Chain{{middle + ends, 2}, {2, middle - ends}} / chain.sum();
}

MatrixXcd plain_sum(const Model& model, double frequency_hz) {
  const Complex s(0, kTwoPi * frequency_hz);
  const auto fractions = [&](const std::vector<Complex>& residues) {
    Complex sum = 0;
    for (std::size_t k = 0; k < residues.size(); ++k) {
      sum += residues[k] / (s - model.poles[k]);
      if (model.poles[k].imag() != 0) sum += conj(residues[k]) / (s - conj(model.poles[k]));
    }
    return sum;
  };
  const Complex pulse = fractions(model.pulse.residues);
  MatrixXcd result = MatrixXcd::Zero(model.ports(), model.ports());
  for (Index n = 0; n < result.size(); ++n) {
    const Entry& entry = model.entries[n];
    for (const Term& term : entry.terms) {
      result(n) += std::exp(-s * term.delay_s) * (term.constant + fractions(term.residues));
    }
    double place = entry.taps.first;
    for (const double weight : entry.taps.weights) {
      result(n) += pulse * weight * std::exp(-s * (model.pulse.spacing_s * place++));
    }
  }
  return result;
}

double rms_error(const Model& model, const NetworkData& data) {
  const MatrixXcd errors = Response(model).at(data.frequency_hz) - data.samples;
  return std::sqrt(errors.cwiseAbs2().rowwise().mean().maxCoeff());
}

double swept_gain(const Model& model, double band_hz) {
  const Response response(model);
  double largest = 0;
  for (const auto& grid :
       {even_hz(0, 3 * band_hz, 3001), log_hz(1e-9 * band_hz, 1e4 * band_hz, 600)}) {
    for (const double hz : grid) largest = std::max(largest, singular_values(response.at(hz))(0));
  }
  return largest;
}

void add_noise(NetworkData& data, double rms, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal(0, rms / std::sqrt(2));
  for (Complex& value : data.samples.reshaped()) value += Complex{normal(random), normal(random)};
}

FitOptions with(std::string_view name, std::string_view value) {
  FitOptions options;
  set_option(options, name, value);
  return options;
}

bool mentions(const std::vector<std::string>& warnings, std::string_view part) {
  return std::ranges::any_of(
      warnings, [&](const std::string& text) { return text.find(part) != std::string::npos; });
}

}  // namespace snpice::test
