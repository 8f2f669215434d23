// The gain of a square matrix: its largest singular value.
#pragma once

#include <Eigen/Core>

namespace snpice {

double gain(const Eigen::Ref<const Eigen::MatrixXcd>& s);

/// Answers "is the gain under this level?" by a Cholesky factorisation of level^2 I - S* S, which
/// is many times quicker than the gain itself.
class GainTest {
 public:
  explicit GainTest(const Eigen::Ref<const Eigen::MatrixXcd>& s);
  /// Remembers its answers, so that many later ones cost nothing.
  [[nodiscard]] bool under(double level);
  [[nodiscard]] double gain() const;
  /// S* S, in its upper triangle.
  [[nodiscard]] const Eigen::MatrixXcd& gram() const { return gram_; }

 private:
  Eigen::MatrixXcd gram_;
  double known_over_ = 0;  ///< The gain's square lies between these two.
  double known_under_ = 0;
};

/// Lowers every singular value above `level` to it, which gives the nearest matrix of that gain.
/// Returns whether there was any.
bool clip_gain(Eigen::Ref<Eigen::MatrixXcd> s, double level);

/// The same for a real matrix. A symmetric one stays exactly so.
Eigen::MatrixXd clipped(const Eigen::MatrixXd& s, double level);

}  // namespace snpice
