#include "engine/data/convert.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/text.hpp"
#include "engine/core/types.hpp"
#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

/// a^-1 b, if it is finite.
std::optional<MatrixXcd> divide(MatrixXcd a, MatrixXcd b) {
  if (!a.allFinite() || !b.allFinite()) return std::nullopt;
  auto x = solve(std::move(a), std::move(b));
  return x && x->allFinite() ? std::move(x) : std::nullopt;
}

/// D, and the factors n for which M_ij = n_i n_j X_ij.
struct Normalisation {
  Eigen::VectorXd sign;
  Eigen::MatrixXd scale;

  Normalisation(Parameter kind, std::span<const double> reference_ohms)
      : sign(std::ssize(reference_ohms)) {
    Eigen::VectorXd factor(sign.size());
    for (Index i = 0; i < sign.size(); ++i) {
      const bool first_half = 2 * i < sign.size();
      const bool gives_voltage =
          kind == Parameter::kZ || kind == (first_half ? Parameter::kH : Parameter::kG);
      const double root = std::sqrt(reference_ohms[i]);
      sign[i] = gives_voltage ? 1 : -1;
      factor[i] = gives_voltage ? 1 / root : root;
    }
    scale = factor * factor.transpose();
  }
};

/// The principal Z^1/2 and Z^-1/2, by the iteration of Denman and Beavers.
std::optional<std::pair<MatrixXcd, MatrixXcd>> square_roots(const MatrixXcd& z) {
  if (z.isDiagonal(0)) {
    const Eigen::VectorXcd root = z.diagonal().cwiseSqrt();
    return {{root.asDiagonal(), root.cwiseInverse().asDiagonal()}};
  }
  const MatrixXcd one = MatrixXcd::Identity(z.rows(), z.cols());
  MatrixXcd root = z;
  MatrixXcd inverse_root = one;
  for (int round = 0; round < 50; ++round) {
    const auto up = divide(inverse_root, one);
    const auto down = divide(root, one);
    if (!up || !down) break;
    const bool settled = (*up - root).norm() <= 1e-10 * root.norm();
    root = (root + *up) / 2;
    inverse_root = (inverse_root + *down) / 2;
    if (settled) return {{root, inverse_root}};
  }
  return std::nullopt;
}

/// Port voltages and currents, one column for each unit incident wave.
std::optional<std::pair<MatrixXcd, MatrixXcd>> port_states(const MatrixXcd& s, const MatrixXcd& z,
                                                           Waves waves) {
  const MatrixXcd one = MatrixXcd::Identity(s.rows(), s.cols());
  if (waves == Waves::kTravelling) {
    const auto roots = square_roots(z);
    if (!roots) return std::nullopt;
    return {{roots->first * (one + s), roots->second * (one - s)}};
  }
  if (!z.isDiagonal(0)) return std::nullopt;
  MatrixXcd voltage(s.rows(), s.cols());
  MatrixXcd current(s.rows(), s.cols());
  for (Index i = 0; i < s.rows(); ++i) {
    const Complex ohms = z(i, i);
    const bool power = waves == Waves::kPower;
    const Complex scale = (power ? 1 : std::abs(ohms) / ohms) / std::sqrt(ohms.real());
    voltage.row(i) = scale * ((power ? std::conj(ohms) : ohms) * one.row(i) + ohms * s.row(i));
    current.row(i) = scale * (one.row(i) - s.row(i));
  }
  return {{voltage, current}};
}

}  // namespace

std::optional<MatrixXcd> to_scattering(Parameter kind, const MatrixXcd& matrix,
                                       std::span<const double> reference_ohms) {
  if (kind == Parameter::kS) return matrix;
  const Normalisation normal(kind, reference_ohms);
  const MatrixXcd one = MatrixXcd::Identity(matrix.rows(), matrix.cols());
  const MatrixXcd m = matrix.cwiseProduct(normal.scale);
  const auto ds = divide(m + one, m - one);
  if (!ds) return std::nullopt;
  return normal.sign.asDiagonal() * *ds;
}

std::optional<MatrixXcd> from_scattering(Parameter kind, const MatrixXcd& s,
                                         std::span<const double> reference_ohms) {
  if (kind == Parameter::kS) return s;
  const Normalisation normal(kind, reference_ohms);
  const MatrixXcd one = MatrixXcd::Identity(s.rows(), s.cols());
  const MatrixXcd ds = normal.sign.asDiagonal() * s;
  const auto m = divide(one - ds, one + ds);
  if (!m) return std::nullopt;
  return m->cwiseProduct(normal.scale.cwiseInverse());
}

std::optional<MatrixXcd> renormalize(const MatrixXcd& s, const MatrixXcd& from_ohms, Waves waves,
                                     std::span<const double> to_ohms) {
  auto states = port_states(s, from_ohms, waves);
  if (!states) return std::nullopt;
  auto& [voltage, current] = *states;
  for (Index i = 0; i < s.rows(); ++i) {
    voltage.row(i) /= std::sqrt(to_ohms[i]);
    current.row(i) *= std::sqrt(to_ohms[i]);
  }
  auto result = divide((voltage + current).transpose(), (voltage - current).transpose());
  if (result) result->transposeInPlace();
  return result;
}

NetworkData renormalize(const NetworkData& data, const std::vector<double>& reference_ohms) {
  if (std::ssize(reference_ohms) != data.ports()) {
    throw Error(fmt::format("{} reference impedances were given for {} ports",
                            reference_ohms.size(), data.ports()));
  }
  NetworkData result = data;
  if (reference_ohms == data.reference_ohms) return result;
  result.reference_ohms = reference_ohms;
  // With rho the reflection of the new references on the old, and A = sqrt(1 - rho^2), the new S is
  // inv(A) (S - rho) inv(I - rho S) A.
  const auto from = Eigen::ArrayXd::Map(data.reference_ohms.data(), data.ports());
  const auto to = Eigen::ArrayXd::Map(reference_ohms.data(), data.ports());
  const Eigen::VectorXd rho = (to - from) / (to + from);
  const Eigen::VectorXd scale = (to * from).sqrt() / (to + from);
  std::vector<char> failed(data.points());
  parallel_for(data.points(), [&](Index k) {
    MatrixXcd reflected = data.s(k).transpose();
    MatrixXcd incident = -reflected * rho.asDiagonal();
    reflected.diagonal() -= rho;
    incident.diagonal().array() += 1;
    const auto s = divide(std::move(incident), std::move(reflected));
    failed[k] = s ? 0 : 1;
    if (s) result.s(k) = scale.cwiseInverse().asDiagonal() * s->transpose() * scale.asDiagonal();
  });
  if (const auto first = std::ranges::find(failed, 1); first != failed.end()) {
    throw Error(fmt::format("at {} the network has no S-parameters on the new references",
                            format_quantity(data.frequency_hz[first - failed.begin()], "Hz")));
  }
  return result;
}

}  // namespace snpice
