#include "engine/prepare/dc/nets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/text.hpp"
#include "engine/numerics/dense.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Of a port's strongest link, the least that is a main one. Of a resistance, the doubt that shows.
constexpr double kNoticeable = 0.05;
constexpr std::size_t kMostNetsListed = 4;

std::string ports_text(const Net& net) {
  const Index size = std::ssize(net);
  if (size > 3 && net.back() - net.front() == size - 1)
    return fmt::format("ports {} to {}", net.front() + 1, net.back() + 1);
  std::string text = size == 1 ? "port" : "ports";
  for (Index n = 0; n < size; ++n)
    text += fmt::format("{} {}", n == 0 ? "" : n + 1 == size ? " and" : ",", net[n] + 1);
  return text;
}

/// The net's matrix of conductances.
MatrixXd conductances(const MatrixXd& s, const Net& net, const std::vector<double>& ohms) {
  const VectorXd v = VectorXd::Map(ohms.data(), s.rows())(net).cwiseSqrt().cwiseInverse();
  const MatrixXd one = MatrixXd::Identity(v.size(), v.size());
  const MatrixXd part = s(net, net);
  return v.asDiagonal() *
         solve(MatrixXd((1 + 1e-13) * one + part), MatrixXd(one - part)).value_or(one) *
         v.asDiagonal();
}

std::string net_text(const MatrixXd& s, const Net& net, const std::vector<double>& ohms,
                     const std::vector<MatrixXd>& deviations) {
  const auto resistor = [&](const auto& siemens_of) {
    const double value = 1 / siemens_of(conductances(s, net, ohms));
    double variance = 0;
    for (const MatrixXd& deviation : deviations)
      variance += std::pow(1 / siemens_of(conductances(s + deviation, net, ohms)) - value, 2);
    const double doubt = 2 * std::sqrt(variance);
    const std::string text = format_quantity(std::abs(value), "ohm");
    return doubt > kNoticeable * std::abs(value)
               ? fmt::format("{} +/- {}", text, format_quantity(doubt, "ohm"))
               : text;
  };
  std::string text = ports_text(net);
  if (net.size() == 2) text += " joined by " + resistor([](const MatrixXd& y) { return y(0, 1); });
  if (net.size() > 2) text += " joined";
  const VectorXd v = equal_volts(net, ohms);
  if (1 - v.dot(s * v) < kNoBranch) return net.size() == 1 ? text + " open" : text;
  const bool shorted = 1 + v.dot(s * v) < kNoBranch;
  return fmt::format("{}{} {} to ground", text, net.size() == 1 ? "" : ",",
                     shorted ? "shorted" : resistor([](const MatrixXd& y) { return y.sum(); }));
}

}  // namespace

std::vector<Net> components(Index count, const PairTest& joined) {
  std::vector<Net> nets;
  std::vector<bool> seen(count);
  for (Index first = 0; first < count; ++first) {
    if (seen[first]) continue;
    Net& members = nets.emplace_back(1, first);
    for (std::size_t n = 0; n < members.size(); ++n) {
      for (Index other = first + 1; other < count; ++other) {
        if (seen[other] || !joined(members[n], other)) continue;
        seen[other] = true;
        members.push_back(other);
      }
    }
    std::ranges::sort(members);
  }
  return nets;
}

std::vector<Net> main_nets(const MatrixXd& s, const PairTest& real) {
  MatrixXd sizes = s.cwiseAbs();
  sizes.diagonal().setZero();
  const VectorXd strongest = sizes.colwise().maxCoeff();
  return components(s.rows(), [&](Index i, Index j) {
    return sizes(i, j) > std::max(kNoticeable * std::min(strongest(i), strongest(j)), kNoBranch) &&
           real(i, j);
  });
}

VectorXd equal_volts(const Net& net, const std::vector<double>& ohms) {
  VectorXd v = VectorXd::Zero(std::ssize(ohms));
  for (const Index port : net) v(port) = 1 / std::sqrt(ohms[port]);
  return v.normalized();
}

std::string describe_dc(const MatrixXd& s, const std::vector<double>& reference_ohms,
                        const std::vector<MatrixXd>& deviations) {
  if (s.rows() > 1 && s.isIdentity(kNoBranch)) return "all ports open";
  const std::vector<Net> nets = main_nets(s, [](Index, Index) { return true; });
  std::string text;
  for (std::size_t n = 0; n < std::min(nets.size(), kMostNetsListed); ++n)
    text += (n > 0 ? "; " : "") + net_text(s, nets[n], reference_ohms, deviations);
  if (nets.size() > kMostNetsListed)
    text += fmt::format("; {} more", nets.size() - kMostNetsListed);
  return text;
}

}  // namespace snpice
