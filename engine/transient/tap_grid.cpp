#include "engine/transient/tap_grid.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/fft.hpp"
#include "engine/transient/kernels.hpp"

namespace snpice {
namespace {

// A frame is the samples of one tap spacing, one of each phase.
constexpr Eigen::Index kPhases = kernels::kLanes;
constexpr Eigen::Index kSignal = 2 * kPhases;  // Doubles in one bin of all phases.
constexpr Eigen::Index kBlock = TapTable::kBlock;
constexpr Eigen::Index kBins = TapTable::kBins;
constexpr Eigen::Index kHead = TapTable::kHead;
constexpr Eigen::Index kBlockSamples = kBlock * kPhases;

/// Lagrange weights of the samples at -1, 0, 1 and 2 for the value at `x`. Their gain is at most 1.
std::array<double, 4> cubic_weights(double x) {
  return {-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2, -(x + 1) * x * (x - 2) / 2,
          (x + 1) * x * (x - 1) / 6};
}

}  // namespace

TapGrid::TapGrid(const Realization& form)
    : form_(&form),
      interval_s_(form.taps.spacing_s() / kPhases),
      frames_(Eigen::MatrixXd::Zero(3 * kBlock, kPhases * form.ports())),
      slots_(form.taps.partitions() + 1),
      spectra_(Eigen::MatrixXd::Zero(kSignal * slots_ * form.ports(), kBins)),
      lagged_(kHead * form.ports()),
      head_sums_(form.ports()) {}

double TapGrid::reach_s(const TapTable& taps) {
  return static_cast<double>((taps.partitions() + 3) * kBlock + 1) * taps.spacing_s();
}

double TapGrid::longest_step_s(const TapTable& taps) {
  return static_cast<double>(TapTable::kLead - 2) * taps.spacing_s();
}

Eigen::Index TapGrid::add_far_taps(const History& history, Eigen::VectorXd& waves) {
  catch_up(history);
  const double place = history.time_s(history.trial()) / interval_s_;
  const auto below = static_cast<std::int64_t>(place);
  const Cubic cubic = cubic_weights(place - static_cast<double>(below));
  // Tap n needs the samples up to below + 2 - n kPhases.
  const Eigen::Index near = (below + 2 - next_sample_) / kPhases + 1;
  add_head(below - 1, cubic, near, waves);
  if (form_->taps.partitions() > 0) add_tail(below - 1, cubic, waves);
  return near;
}

void TapGrid::catch_up(const History& history) {
  const auto end = static_cast<std::int64_t>(history.time_s(history.last()) / interval_s_) + 1;
  // Older blocks are past every tap, and what they would leave is overwritten before it is read.
  const std::int64_t oldest_block = end / kBlockSamples - slots_ - 1;
  if (oldest_block > block_) {
    block_ = oldest_block;
    next_sample_ = block_ * kBlockSamples;
  }
  while (next_sample_ < end) {
    const auto place = history.locate(static_cast<double>(next_sample_) * interval_s_, cursor_);
    cursor_ = place.point;
    const Eigen::Index frame = 2 * kBlock + next_sample_ % kBlockSamples / kPhases;
    for (Eigen::Index j = 0; j < form_->ports(); ++j) {
      frames_(frame, kPhases * j + next_sample_ % kPhases) =
          history.value(form_->pulse_channels[j], place);
    }
    if (++next_sample_ % kBlockSamples == 0) finish_block();
  }
}

void TapGrid::finish_block() {
  for (Eigen::Index column = 0; column < frames_.cols(); ++column) {
    auto frames = frames_.col(column);
    std::copy(frames.begin() + kBlock, frames.end(), frames.begin());
    if (form_->taps.partitions() == 0) continue;
    const Eigen::VectorXcd bins = real_fft(frames.head(2 * kBlock), 2 * kBlock);
    const Eigen::Index row =
        kSignal * (column / kPhases * slots_ + block_ % slots_) + column % kPhases;
    spectra_.row(row) = bins.real().transpose();
    spectra_.row(row + kPhases) = bins.imag().transpose();
  }
  ++block_;
}

const Eigen::MatrixXd& TapGrid::tail_of(std::int64_t block) {
  Eigen::MatrixXd& tail = tails_[block % 2];
  if (tail_blocks_[block % 2] == block) return tail;
  const TapTable& taps = form_->taps;
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(kSignal * form_->ports(), kBins);
  for (Eigen::Index bin = 0; bin < kBins; ++bin) {
    for (const TapTable::Run& run : taps.runs()) {
      if (run.partitions == 0) continue;
      const auto* factors = reinterpret_cast<const double*>(&taps.spectra()(run.first_row, bin));
      const double* ring = &spectra_(kSignal * slots_ * run.input, bin);
      double* sum = &sums(kSignal * run.output, bin);
      const Eigen::Index slot =
          (block + slots_ + 1 - run.first_partition - run.partitions) % slots_;
      const Eigen::Index before_wrap = std::min(run.partitions, slots_ - slot);
      kernels::add_spectral_products(before_wrap, factors, ring + kSignal * slot, sum);
      kernels::add_spectral_products(run.partitions - before_wrap, factors + 2 * before_wrap, ring,
                                     sum);
    }
  }
  tail.resize(form_->ports(), kBlockSamples);
  Eigen::VectorXcd bins(kBins);
  for (Eigen::Index i = 0; i < form_->ports(); ++i) {
    for (Eigen::Index phase = 0; phase < kPhases; ++phase) {
      bins.real() = sums.row(kSignal * i + phase).transpose();
      bins.imag() = sums.row(kSignal * i + kPhases + phase).transpose();
      const Eigen::VectorXd frames = inverse_real_fft(bins);
      for (Eigen::Index n = 0; n < kBlock; ++n) tail(i, kPhases * n + phase) = frames[kBlock + n];
    }
  }
  tail_blocks_[block % 2] = block;
  return tail;
}

void TapGrid::add_head(std::int64_t sample, const Cubic& cubic, Eigen::Index near,
                       Eigen::VectorXd& waves) {
  // In frames_, of the earliest sample under the head's last tap.
  const std::int64_t start = sample - (kHead - 1) * kPhases - (block_ - 2) * kBlockSamples;
  for (Eigen::Index j = 0; j < form_->ports(); ++j) {
    std::array<const double*, 4> rows{};
    for (int k = 0; k < 4; ++k) {
      rows[k] = &frames_((start + k) / kPhases, kPhases * j + (start + k) % kPhases);
    }
    kernels::blend_four(kHead - near, rows.data(), cubic.data(), &lagged_[kHead * j]);
    lagged_.segment(kHead * (j + 1) - near, near).setZero();
  }
  kernels::column_products(form_->taps.head().data(), lagged_.size(), form_->ports(),
                           lagged_.data(), head_sums_.data());
  waves += head_sums_;
}

void TapGrid::add_tail(std::int64_t sample, const Cubic& cubic, Eigen::VectorXd& waves) {
  for (int k = 0; k < 4; ++k) {
    const std::int64_t source = sample + k - kHead * kPhases;
    if (source >= 0)
      waves += cubic[k] * tail_of(source / kBlockSamples).col(source % kBlockSamples);
  }
}

}  // namespace snpice
