#include "engine/model/response.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "engine/core/parallel.hpp"
#include "engine/model/pole_basis.hpp"
#include "engine/numerics/phasors.hpp"
#include "engine/numerics/real_view.hpp"
#include "engine/numerics/trig_sum.hpp"

namespace snpice {

using Eigen::Index;

struct Response::Tables {
  explicit Tables(const Model& model);

  /// Writes the response at `frequency_hz` into consecutive columns of `out`.
  void evaluate(std::span<const double> frequency_hz, Eigen::Ref<Eigen::MatrixXcd> out) const;

  /// The place of `delay_s` in `delays_s`, to which it is added if it is new.
  Index delay_index(double delay_s, std::map<double, Index>& known);

  struct Place {
    Index entry;
    Index delay;
  };
  struct Taps {
    Place place;
    Eigen::VectorXcd table;
  };

  Index ports;
  std::vector<Complex> poles;
  double spacing_s;
  std::vector<double> delays_s;
  std::vector<Place> terms;
  Eigen::MatrixXd coefficients;  ///< A column per term, and a last one for the tap pulse.
  TrigSum sum;
  std::vector<Taps> taps;
  std::vector<std::pair<Index, Index>> copies;  ///< An entry, and the transpose that it equals.
};

Index Response::Tables::delay_index(double delay_s, std::map<double, Index>& known) {
  const auto [place, added] = known.try_emplace(delay_s, std::ssize(delays_s));
  if (added) delays_s.push_back(delay_s);
  return place->second;
}

Response::Tables::Tables(const Model& model)
    : ports(model.ports()), poles(model.poles), spacing_s(model.pulse.spacing_s) {
  std::map<double, Index> known;
  std::vector<const Term*> sources;
  Index longest_run = 0;
  for (Index n = 0; n < ports * ports; ++n) {
    const Entry& entry = model.entries[n];
    if (const Index twin = n / ports + ports * (n % ports);
        twin < n && entry == model.entries[twin]) {
      copies.emplace_back(n, twin);
      continue;
    }
    for (const Term& term : entry.terms) {
      sources.push_back(&term);
      terms.push_back({n, delay_index(term.delay_s, known)});
    }
    if (entry.taps.weights.empty()) continue;
    taps.push_back({{n, delay_index(entry.taps.first * spacing_s, known)}, {}});
    longest_run = std::max(longest_run, std::ssize(entry.taps.weights));
  }
  coefficients.setZero(order(poles) + 1, std::ssize(terms) + 1);
  for (Index m = 0; m < std::ssize(terms); ++m) {
    coefficients.col(m) = pack(poles, sources[m]->residues, sources[m]->constant);
  }
  if (taps.empty()) return;
  coefficients.rightCols<1>() = pack(poles, model.pulse.residues, 0);
  sum = TrigSum(longest_run);
  parallel_for(std::ssize(taps), [&](Index n) {
    const auto& weights = model.entries[taps[n].place.entry].taps.weights;
    taps[n].table = sum.table(Eigen::VectorXd::Map(weights.data(), std::ssize(weights)), 0);
  });
}

void Response::Tables::evaluate(std::span<const double> frequency_hz,
                                Eigen::Ref<Eigen::MatrixXcd> out) const {
  const Eigen::MatrixXcd basis = pole_basis(poles, frequency_hz);
  Eigen::MatrixXcd rational(basis.rows(), coefficients.cols());
  real_view(rational).noalias() = real_view(basis) * coefficients;
  for (Index k = 0; k < out.cols(); ++k) {
    const Eigen::VectorXcd delayed = delay_factors(delays_s, frequency_hz[k]);
    auto s = out.col(k);
    s.setZero();
    for (Index m = 0; m < std::ssize(terms); ++m) {
      s(terms[m].entry) += rational(k, m) * delayed(terms[m].delay);
    }
    if (!taps.empty()) {
      const Complex pulse = rational(k, std::ssize(terms));
      const TrigSum::Stencil stencil = sum.stencil(frequency_hz[k] * spacing_s);
      for (const auto& [place, table] : taps) {
        s(place.entry) += pulse * TrigSum::read(table, stencil) * delayed(place.delay);
      }
    }
    for (const auto& [entry, twin] : copies) s(entry) = s(twin);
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
  const Index grain = std::clamp<Index>(100'000 / samples.rows(), 8, 256);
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
