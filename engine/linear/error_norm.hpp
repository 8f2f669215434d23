// The norm in which fitting measures error, and enforcement measures change:
//
//   |e|^2 = sum over entries and samples k of w_k^2 |e(f_k)|^2 + hold^2 mean over guards |e(f)|^2
//
// Guards are frequencies outside the data's band. A free fit reaches gains of 2 to 30 there, and
// taking those out afterwards ruins the band, so the fit pays a little for any gain at the guards.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>
#include <vector>

namespace snpice {

/// Under the first sample the target is a guess, so the error there counts for this share of what
/// its weight says.
inline constexpr double kGapShare = 0.1;

struct ErrorNorm {
  std::vector<double> frequency_hz;  ///< Rising.
  /// A row per frequency. A column for each class of entries.
  Eigen::MatrixXd weights;
  /// The weighted RMS error that the model is expected to have. It scales what is small enough not
  /// to matter: the price of gain out of band, and the margins of passivity.
  double accuracy = 1e-3;
  std::optional<Eigen::MatrixXd> dc;  ///< The matrix S at DC, where that is to be kept exactly.
  /// Each entry's column of `weights`, in the order of NetworkData::samples. Empty for one column.
  /// Entries of one class share their factorisations.
  std::vector<int> classes{};
  /// The points before this one are no samples, but lead from DC up to the first.
  Eigen::Index first_sample = 0;
  /// How many of the points count as none in an RMS error, since so little is known of them.
  double idle_points = 0;
  /// For each class, where that is known, the most by which its weight at the top of the band may
  /// raise the price at the guards. So a small entry, such as crosstalk, stays small above the
  /// band.
  Eigen::VectorXd guard_factors{};

  [[nodiscard]] double count() const {
    return static_cast<double>(frequency_hz.size()) - idle_points;
  }

  /// The frequencies from the first sample up.
  [[nodiscard]] std::span<const double> band_hz() const {
    return std::span(frequency_hz).subspan(first_sample);
  }

  [[nodiscard]] ErrorNorm with_accuracy(double value) const {
    ErrorNorm norm = *this;
    norm.accuracy = value;
    return norm;
  }

  [[nodiscard]] bool shared_weights() const { return weights.cols() == 1; }

  [[nodiscard]] auto weights_of(Eigen::Index entry) const {
    return weights.col(classes.empty() ? 0 : classes[entry]);
  }

  /// Whether the samples start near enough to DC to say what happens there.
  [[nodiscard]] bool reaches_dc() const {
    return frequency_hz.front() <= 0.05 * frequency_hz.back();
  }

  /// The weight with which a gain of 1 everywhere out of band counts as a modest part of the error.
  [[nodiscard]] double hold() const;

  /// Guard frequencies: those under the band first, closest together at the band's edges.
  [[nodiscard]] std::vector<double> guard_hz() const;

  /// `frequency_hz` followed by `guard_hz()`, and an entry's weights there.
  [[nodiscard]] std::vector<double> guarded_hz() const;
  [[nodiscard]] Eigen::VectorXd guarded_weights(Eigen::Index entry) const;
};

/// The roots of the means of `squares` around each row. Rows before `first` stand for themselves.
Eigen::ArrayXXd local_rms(const Eigen::ArrayXXd& squares, Eigen::Index first);

/// One figure for a model's `excess`, which is its error at each point over that point's band: the
/// e-foldings by which it is over twice the band, in a mean of low power. So gains show beside
/// errors that no model can remove. A `strict` mean is of squares. `first` is the first sample's
/// row.
double band_distance(const Eigen::ArrayXXd& excess, Eigen::Index first, bool strict);

}  // namespace snpice
