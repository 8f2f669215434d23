#include "engine/analysis/one_path.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/core/error.hpp"

namespace snpice {
namespace {

/// Files in decibels write a zero as -200 dB or so.
bool missing(const NetworkData& data, Eigen::Index entry) {
  return std::ranges::all_of(data.samples.row(entry), [](auto s) { return std::norm(s) < 1e-16; });
}

}  // namespace

std::vector<Eigen::Index> undriven_ports(const NetworkData& data) {
  const Eigen::Index ports = data.ports();
  std::vector<Eigen::Index> found;
  for (Eigen::Index j = 0; j < ports; ++j) {
    bool silent = true;
    for (Eigen::Index i = 0; silent && i < ports; ++i) silent = missing(data, i + ports * j);
    // An ideal isolator or buffer has such a column too, but no port of its reflects.
    for (Eigen::Index i = 0; silent && i < ports; ++i) {
      if (missing(data, j + ports * i) || missing(data, i + ports * i)) continue;
      found.push_back(j);
      break;
    }
  }
  return found;
}

std::string fill_undriven(NetworkData& data, const std::vector<Eigen::Index>& ports, double tol) {
  std::vector<Eigen::Index> driven;
  std::string names;
  for (Eigen::Index j = 0; j < data.ports(); ++j) {
    if (std::ranges::count(ports, j) == 0) driven.push_back(j);
    if (std::ranges::count(ports, j) > 0)
      names += fmt::format("{}{}", names.empty() ? "" : ", ", j + 1);
  }
  bool reciprocal = driven.size() > 1;
  for (Eigen::Index k = 0; reciprocal && k < data.points(); ++k) {
    const Eigen::MatrixXcd known = data.s(k)(driven, driven);
    reciprocal = (known - known.transpose()).cwiseAbs().maxCoeff() <= tol;
  }
  for (Eigen::Index k = 0; reciprocal && k < data.points(); ++k)
    data.s(k)(driven, ports) = data.s(k)(ports, driven).transpose().eval();
  return fmt::format(
      "The columns of S for port{} {} are zero throughout, as in a one-path measurement: nothing "
      "was driven there. {}",
      ports.size() > 1 ? "s" : "", names,
      reciprocal
          ? "Their paths to the other ports were taken from the reverse ones, and the model "
            "takes them for matched and apart. If their reflections matter, drive every port."
      : data.ports() == 2 ? "So the model is one-way, and matched at that port. If the part is the "
                            "same from both sides, add symmetric=\"on\"."
                          : "So the model is one-way, and matched there. Drive every port.");
}

NetworkData completed(NetworkData data) {
  if (data.ports() != 2 || data.reference_ohms[0] != data.reference_ohms[1]) {
    throw FitError(
        "symmetric=\"on\" completes a two-port whose references are equal, and this is none");
  }
  bool changed = false;
  for (Eigen::Index entry = 0; entry < 4; ++entry) {
    if (!missing(data, entry) || missing(data, 3 - entry)) continue;
    data.samples.row(entry) = data.samples.row(3 - entry);
    changed = true;
  }
  if (!changed)
    data.warnings.emplace_back("No entry is missing, so symmetric=\"on\" has no effect.");
  return data;
}

}  // namespace snpice
