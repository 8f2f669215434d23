#include "engine/prepare/dc/resistors.hpp"

#include <algorithm>

#include "engine/core/types.hpp"
#include "engine/numerics/dense.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/prepare/dc/nets.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A loss that fades as the root of frequency, or faster, leaves an extrapolation less than this
/// many times what it has lost since the first sample.
constexpr double kRemainder = 1.5;
/// No such remainder is certain to this share of itself, and none is as large as its root.
constexpr double kPrecise = 0.0125;
/// A driver and a pull-up resistor.
constexpr double kStiffOhms = 10;
constexpr double kWeakOhms = 1e5;

bool is_branch(double value, double at_first, double error) {
  return value > std::max(kCertain * error, kNoBranch) &&
         (value > kRemainder * std::abs(at_first - value) ||
          kCertain * error < std::max(kPrecise, value) * value || value * value > kPrecise);
}

/// The normalised impedance of `s` in the mode `u`.
Complex impedance(const Eigen::MatrixXcd& s, const VectorXd& u) {
  const Complex reflection(u.dot(s.real() * u), u.dot(s.imag() * u));
  return (1 + 1e-15 + reflection) / (1 + 1e-15 - reflection);
}

/// 1 + S of a normalised resistance, and so 1 - S of a conductance.
double from_limit(double value) { return 2 * std::max(value, 0.0) / (1 + std::max(value, 0.0)); }

/// Joins those of `nets` between which equal voltages drive a current.
std::vector<Net> merged(const std::vector<Net>& nets, const DcEstimate& estimate,
                        const std::vector<double>& ohms) {
  MatrixXd volts(ohms.size(), nets.size());
  for (Index n = 0; n < volts.cols(); ++n) volts.col(n) = equal_volts(nets[n], ohms);
  const auto between = [&](const MatrixXd& s) -> MatrixXd { return volts.transpose() * s * volts; };
  DcEstimate leaks{between(estimate.s), {}, {}, {}};
  for (const MatrixXd& deviation : estimate.deviations)
    leaks.deviations.push_back(between(deviation));
  const MatrixXd errors = leaks.errors();
  const MatrixXd first = between(estimate.first.real());
  std::vector<Net> joined;
  for (const Net& group : components(volts.cols(), [&](Index a, Index b) {
         return is_branch(leaks.s(a, b), first(a, b), errors(a, b));
       })) {
    Net& ports = joined.emplace_back();
    for (const Index n : group) ports.insert(ports.end(), nets[n].begin(), nets[n].end());
  }
  return joined;
}

DcEstimate part_of(const DcEstimate& whole, const Net& net) {
  DcEstimate part{whole.s(net, net), {}, whole.noise(net, net), whole.first(net, net)};
  part.octave = (whole.octave.size() > 0 ? whole.octave : whole.first)(net, net);
  for (const MatrixXd& deviation : whole.deviations)
    part.deviations.emplace_back(deviation(net, net));
  return part;
}

bool floats(const DcEstimate& net, const VectorXd& v) {
  const Complex y = 1.0 / impedance(net.first, v);
  const double leak = 1 - v.dot(net.s * v);
  const bool dielectric = y.imag() > 0 && leak < from_limit(kLeastLossTangent * y.imag());
  const double later = std::max(y.real(), (1.0 / impedance(net.octave, v)).real());
  // The rounding of values that hardly change does not average out, as noise does.
  const double noise = std::sqrt(v.cwiseAbs2().dot(net.noise.cwiseAbs2() * v.cwiseAbs2()));
  return dielectric || leak < kCertain * noise ||
         !is_branch(leak, from_limit(later), net.error(v, v));
}

/// Makes the likeliest change that gives s v = v. It is a sum of the deviations, and of a part in
/// which entry (i, j) moves by its noise's variance times m_i v_j + m_j v_i.
void make_floating(DcEstimate& net, const VectorXd& v) {
  const double least = 1e-6 * net.errors().maxCoeff() + 1e-100;
  const MatrixXd variances = (net.noise.array() / kDraws + least).square();
  MatrixXd system = v.asDiagonal() * variances * v.asDiagonal();
  system.diagonal() += variances * v.cwiseAbs2();
  const std::vector<MatrixXd> deviations = net.deviations;
  MatrixXd currents(v.size(), deviations.size());
  for (Index n = 0; n < currents.cols(); ++n) currents.col(n) = deviations[n] * v;
  system += currents * currents.transpose();
  MatrixXd sides(v.size(), currents.cols() + 1);
  sides << -currents, v - net.s * v;
  const MatrixXd m = solve(system, sides).value_or(0 * sides);
  const MatrixXd others = MatrixXd::Identity(v.size(), v.size()) - v * v.transpose();
  for (Index k = 0; k < m.cols(); ++k) {
    MatrixXd& moved = k < currents.cols() ? net.deviations[k] : net.s;
    moved += variances.cwiseProduct(m.col(k) * v.transpose() + v * m.col(k).transpose());
    for (Index n = 0; n < currents.cols(); ++n)
      moved += currents.col(n).dot(m.col(k)) * deviations[n];
    moved = others * moved * others;  // Against rounding.
  }
  net.s += v * v.transpose();
}

/// Moves each mode's resistance to the middle of its interval.
void centre_modes(DcEstimate& net, bool floating) {
  const auto [values, vectors] = hermitian_eigen(net.s);
  for (Index m = 0; m < values.size() - (floating ? 1 : 0); ++m) {
    const VectorXd u = vectors.col(m);
    const double value = 1 + values(m);
    const double error = net.error(u, u);
    const Complex z = impedance(net.first, u);
    // The loss of a conductor rises with frequency.
    const double at_first = from_limit(z.real());
    const bool bounded = z.imag() > 0 && at_first > 0 && value < at_first + kCertain * error;
    double high = std::min(value + 2 * error, bounded ? at_first : 2);
    if (high <= 0) high = bounded ? at_first : 0;
    const double low = std::clamp(value - 2 * error, 0.0, high);
    // In a shunt-through measurement the reflections are noise, and the transfer holds the answer.
    MatrixXd change = u * u.transpose();
    if (!floating) change.array() *= (net.noise.array() + 1e-30).square();
    net.s += ((low > 0 ? std::min(value, high) : high / 2) - value) / u.dot(change * u) * change;
    const double shrink = 1 - (low > 0 ? 1 : std::min(high / (kCertain * error + 1e-300), 1.0));
    for (MatrixXd& deviation : net.deviations)
      deviation -= shrink * u.dot(deviation * u) / u.dot(change * u) * change;
  }
}

}  // namespace

MatrixXd DcEstimate::errors() const {
  MatrixXd variances = MatrixXd::Zero(s.rows(), s.cols());
  for (const MatrixXd& deviation : deviations) variances += deviation.cwiseAbs2();
  return variances.cwiseSqrt();
}

double DcEstimate::error(const VectorXd& u, const VectorXd& v) const {
  double variance = 0;
  for (const MatrixXd& deviation : deviations) variance += std::pow(u.dot(deviation * v), 2);
  return std::sqrt(variance);
}

void DcEstimate::add_noise(const MatrixXd& sizes) {
  std::mt19937 random(1);
  for (int draw = 0; draw < kDraws; ++draw) {
    MatrixXd& deviation = deviations.emplace_back(sizes / std::sqrt(kDraws));
    for (Index j = 0; j < sizes.cols(); ++j) {
      for (Index i = 0; i <= j; ++i)
        deviation(j, i) = deviation(i, j) *= random() % 2 == 0 ? 1 : -1;
    }
  }
}

DcEstimate nearest_resistors(DcEstimate estimate, const std::vector<double>& reference_ohms) {
  const MatrixXd errors = estimate.errors();
  const PairTest real = [&](Index i, Index j) {
    // Ports whose references are apart, as on a plane, can be joined with either sign.
    const double sign = estimate.s(i, j) < 0 ? -1 : 1;
    return is_branch(sign * estimate.s(i, j), sign * estimate.first(i, j).real(), errors(i, j));
  };
  const std::vector<Net> nets = merged(main_nets(estimate.s, real), estimate, reference_ohms);
  MatrixXd apart = (estimate.s.array().abs() > kCertain * errors.array()).select(estimate.s, 0);
  DcEstimate result = estimate;
  result.s.setZero();
  for (MatrixXd& deviation : result.deviations) deviation.setZero();
  MatrixXd currents = MatrixXd::Identity(errors.rows(), errors.cols());
  for (const Net& net : nets) {
    DcEstimate part = part_of(estimate, net);
    const VectorXd v = equal_volts(net, reference_ohms)(net);
    const bool floating = floats(part, v);
    if (floating) make_floating(part, v);
    if (floating) currents(net, net) -= v * v.transpose();
    if (!estimate.is_exact) centre_modes(part, floating);
    result.s(net, net) = part.s;
    for (std::size_t n = 0; n < part.deviations.size(); ++n)
      result.deviations[n](net, net) = part.deviations[n];
    apart(net, net).setZero();
  }
  // What couples separate nets is the resistance of a shared return, which only currents see.
  if (!apart.isZero(0)) result.s += currents * apart * currents;
  result.s = clipped((result.s + result.s.transpose()) / 2, 1);
  return result;
}

double bias_error(const DcEstimate& estimate, const std::vector<double>& reference_ohms) {
  const MatrixXd& s = estimate.s;
  const MatrixXd one = MatrixXd::Identity(s.rows(), s.cols());
  double most = 0;
  for (const auto& [odd, even] : {std::pair{kStiffOhms, kStiffOhms},
                                  {kStiffOhms, kWeakOhms},
                                  {kWeakOhms, kStiffOhms},
                                  {kWeakOhms, kWeakOhms}}) {
    VectorXd loads(s.rows());
    for (Index i = 0; i < s.rows(); ++i) loads(i) = (i % 2 == 0 ? odd : even) / reference_ohms[i];
    // The voltages are (I + S) waves, so a change of S moves them by response dS waves.
    const MatrixXd waves =
        solve(MatrixXd(one + s + loads.asDiagonal() * (one - s)), one).value_or(one);
    const MatrixXd response = one - (one + s) * waves * (1 - loads.array()).matrix().asDiagonal();
    // Each source alone, and all of them together.
    MatrixXd driven(s.rows(), s.cols() + 1);
    driven << waves, waves.rowwise().sum();
    MatrixXd variances = 0 * driven;
    for (const MatrixXd& deviation : estimate.deviations)
      variances += (response * deviation * driven).cwiseAbs2();
    most = std::max(most, variances.maxCoeff());
  }
  return std::sqrt(most);
}

}  // namespace snpice
