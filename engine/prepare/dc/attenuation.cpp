#include "engine/prepare/dc/attenuation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace snpice {
namespace {

using Eigen::ArrayXd;

/// The skin effect of a board's or a cable's copper sets in near this frequency, within a factor of
/// about e. That decides where the samples lie too far above the corner to show it.
constexpr double kUsualCornerHz = 1e7;
constexpr double kFarAboveCornerHz = 3e8;
constexpr Eigen::Index kCorners = 95;  ///< To be tried, a tenth apart.

}  // namespace

Complex Attenuation::rise(double x) const {
  return metal * (std::sqrt(Complex(1, x / corner)) - 1.0) +
         dielectric * x * Complex(1, -2 / std::numbers::pi * std::log(x + 1e-300));
}

Attenuation fit_attenuation(const ArrayXd& x, const ArrayXd& alpha, double first_hz,
                            SkinOnset onset) {
  const auto skin = [&](double u) {
    const Complex root = std::sqrt(Complex(onset == SkinOnset::kGradual ? 1 : 0, u));
    return (onset == SkinOnset::kGradual ? root : root / std::tanh(root)).real();
  };
  const ArrayXd weights = (x * alpha).rsqrt();
  const Eigen::VectorXd y = weights * alpha;
  const Eigen::VectorXd dielectric = weights * x;
  const double far = 1 / (1 + std::pow(kFarAboveCornerHz / first_hz, 4));
  const ArrayXd corners = (std::log(kEchoBandRatio) * ArrayXd::LinSpaced(kCorners, -2, 1)).exp();
  Attenuation best;
  double least = std::numeric_limits<double>::infinity();
  for (const double corner : corners) {
    const Eigen::VectorXd metal = weights * (x / corner).unaryExpr(skin);
    const Eigen::VectorXd apart =
        metal - dielectric * (metal.dot(dielectric) / dielectric.squaredNorm());
    // The two-term least squares, with neither term negative.
    const double alone = metal.dot(y) / metal.squaredNorm();
    const double a = std::max(0.0, std::min(apart.dot(y) / apart.squaredNorm(), alone));
    const double b = std::max(0.0, dielectric.dot(y - a * metal) / dielectric.squaredNorm());
    // The samples' errors are not independent, and count as two would.
    const double unusual = std::log(corner * first_hz / kUsualCornerHz) / 2;
    const double error = std::log((y - a * metal - b * dielectric).squaredNorm() + 1e-300) +
                         2 * far * std::log(1 + unusual * unusual);
    if (error < least) std::tie(least, best) = std::pair(error, Attenuation{a, corner, b});
  }
  return best;
}

}  // namespace snpice
