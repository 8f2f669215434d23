#include "engine/model/response.hpp"

#include <algorithm>

#include "engine/core/parallel.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/real_view.hpp"
#include "engine/numerics/trig_sum.hpp"

namespace snpice {

using Eigen::Index;

struct Response::Tables {
  explicit Tables(const Model& model);

  /// Writes the response at `frequency_hz` into consecutive columns of `out`.
  void evaluate(std::span<const double> frequency_hz, Eigen::Ref<Eigen::MatrixXcd> out) const;

  struct Place {
    Index entry;
    double delay_s;
  };
  struct Taps {
    Index entry;
    double start_s;
    Eigen::VectorXcd table;
  };

  Index ports;
  std::vector<Complex> poles;
  double spacing_s;
  std::vector<Place> terms;
  Eigen::MatrixXd coefficients;  ///< A column per term, and a last one for the tap pulse.
  TrigSum sum;
  std::vector<Taps> taps;
};

Response::Tables::Tables(const Model& model)
    : ports(model.ports()), poles(model.poles), spacing_s(model.pulse.spacing_s) {
  Index term_count = 0;
  Index longest_run = 0;
  for (const Entry& entry : model.entries) {
    term_count += std::ssize(entry.terms);
    longest_run = std::max(longest_run, std::ssize(entry.taps.weights));
  }
  coefficients.setZero(order(poles) + 1, term_count + 1);
  if (longest_run > 0) {
    sum = TrigSum(longest_run);
    coefficients.col(term_count) = pack(poles, model.pulse.residues, 0);
  }
  for (Index n = 0; n < ports * ports; ++n) {
    const Entry& entry = model.entries[n];
    for (const Term& term : entry.terms) {
      coefficients.col(std::ssize(terms)) = pack(poles, term.residues, term.constant);
      terms.push_back({n, term.delay_s});
    }
    if (const auto& weights = entry.taps.weights; !weights.empty()) {
      const Eigen::Map<const Eigen::VectorXd> run(weights.data(), std::ssize(weights));
      taps.push_back({n, entry.taps.first * spacing_s, sum.table(run, 0)});
    }
  }
}

void Response::Tables::evaluate(std::span<const double> frequency_hz,
                                Eigen::Ref<Eigen::MatrixXcd> out) const {
  const Eigen::MatrixXcd basis = pole_basis(poles, frequency_hz);
  Eigen::MatrixXcd rational(basis.rows(), coefficients.cols());
  real_view(rational).noalias() = real_view(basis) * coefficients;
  out.setZero();
  for (Index k = 0; k < out.cols(); ++k) {
    const auto delayed = [&](Complex value, double delay_s) {
      return delay_s == 0 ? value : value * std::polar(1.0, -kTwoPi * frequency_hz[k] * delay_s);
    };
    for (Index m = 0; m < std::ssize(terms); ++m) {
      out(terms[m].entry, k) += delayed(rational(k, m), terms[m].delay_s);
    }
    if (taps.empty()) continue;
    const Complex pulse = rational(k, std::ssize(terms));
    const TrigSum::Stencil stencil = sum.stencil(frequency_hz[k] * spacing_s);
    for (const Taps& run : taps) {
      out(run.entry, k) += delayed(pulse * TrigSum::read(run.table, stencil), run.start_s);
    }
  }
}

Response::Response(const Model& model) : tables_(std::make_shared<Tables>(model)) {}

Eigen::MatrixXcd Response::at(double frequency_hz) const {
  Eigen::MatrixXcd matrix(tables_->ports, tables_->ports);
  tables_->evaluate({&frequency_hz, 1},
                    Eigen::Map<Eigen::MatrixXcd>(matrix.data(), matrix.size(), 1));
  return matrix;
}

Eigen::MatrixXcd Response::at(std::span<const double> frequency_hz) const {
  Eigen::MatrixXcd samples(tables_->ports * tables_->ports, frequency_hz.size());
  const Index grain = std::clamp<Index>(100'000 / samples.rows(), 16, 512);
  parallel_ranges(samples.cols(), grain, [&](Index begin, Index end) {
    tables_->evaluate(frequency_hz.subspan(begin, end - begin),
                      samples.middleCols(begin, end - begin));
  });
  return samples;
}

NetworkData sample(const Model& model, std::span<const double> frequency_hz) {
  return {{frequency_hz.begin(), frequency_hz.end()},
          model.reference_ohms,
          Response(model).at(frequency_hz),
          {}};
}

}  // namespace snpice
