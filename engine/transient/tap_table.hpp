// A model's taps c_n, in voltage waves, in the two forms that stepping needs: running sums, which
// apply any stretch of taps to a straight piece of signal at once (tap_sum.hpp), and the head and
// spectra of a partitioned convolution (tap_grid.hpp).
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "engine/model/model.hpp"

namespace snpice {

class TapTable {
 public:
  static constexpr Eigen::Index kBlock = 128;  ///< Taps in one partition.
  static constexpr Eigen::Index kBins = kBlock + 1;
  static constexpr Eigen::Index kLead = 32;  ///< How many taps ahead the partitions' sum is known.
  static constexpr Eigen::Index kHead = kBlock + kLead;  ///< Taps before the first partition.

  struct Moments {
    double sum = 0;     ///< Of c_n.
    double moment = 0;  ///< Of n c_n.
  };

  /// The taps of one entry.
  struct Run {
    Eigen::Index output = 0;
    Eigen::Index input = 0;
    Eigen::Index first = 0;
    std::vector<Moments> running;  ///< Element k covers the taps before first + k.
    Eigen::Index first_partition = 0;
    Eigen::Index partitions = 0;
    Eigen::Index first_row = 0;  ///< Of its partitions in spectra(), where the last comes first.

    [[nodiscard]] Eigen::Index end() const { return first + std::ssize(running) - 1; }
    [[nodiscard]] const Moments& before(Eigen::Index n) const {
      return running[std::clamp(n, first, end()) - first];
    }
  };

  /// Throws Error if the taps reach too far to be held in memory.
  explicit TapTable(const Model& model);

  [[nodiscard]] double spacing_s() const { return spacing_s_; }
  /// One past the last tap of any entry.
  [[nodiscard]] Eigen::Index count() const { return count_; }
  [[nodiscard]] Eigen::Index partitions() const { return partitions_; }
  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }

  /// Column i holds, for each input in turn, taps kHead - 1 down to 0 of output i.
  [[nodiscard]] const Eigen::MatrixXd& head() const { return head_; }

  /// One row per partition of each run, padded to twice its length; one column per bin.
  [[nodiscard]] const Eigen::MatrixXcd& spectra() const { return spectra_; }

 private:
  void add_run(Eigen::Index output, Eigen::Index input, const TapRun& taps, double scale);
  void transform(const Run& run, const TapRun& taps, double scale);

  double spacing_s_;
  Eigen::Index count_ = 0;
  Eigen::Index partitions_ = 0;
  std::vector<Run> runs_;
  Eigen::MatrixXd head_;
  Eigen::MatrixXcd spectra_;
};

}  // namespace snpice
