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
  [[nodiscard]] bool under(double level) const;

 private:
  Eigen::MatrixXcd gram_;
  double row_sum_ = 0;  ///< Gershgorin's bound on the gain's square.
};

/// Lowers every singular value above `level` to it, which gives the nearest matrix of that gain.
/// Returns whether there was any.
bool clip_gain(Eigen::Ref<Eigen::MatrixXcd> s, double level);

/// The same for a real matrix. A symmetric one stays exactly so.
Eigen::MatrixXd clipped(const Eigen::MatrixXd& s, double level);

}  // namespace snpice
