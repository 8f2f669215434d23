#include "engine/transient/tap_sum.hpp"

#include <algorithm>

namespace snpice {
namespace {

// With fewer pieces under the taps than this, waking the grid costs more than it saves.
constexpr Eigen::Index kFewPieces = 64;

}  // namespace

void TapSum::add(const History& history, Eigen::VectorXd& waves) {
  const TapTable& taps = form_->taps;
  const double last_s = history.time_s(history.last());
  const double step_s = history.time_s(history.trial()) - last_s;
  const double span_s = static_cast<double>(taps.count()) * taps.spacing_s();
  oldest_in_use_ = history.locate(last_s - span_s, oldest_in_use_).point;
  Eigen::Index end = taps.count();
  if (step_s <= TapGrid::longest_step_s(taps) && history.last() - oldest_in_use_ > kFewPieces) {
    if (!grid_) grid_.emplace(*form_);
    end = std::min(end, grid_->add_far_taps(history, waves));
  }
  add_by_pieces(history, end, waves);
}

void TapSum::find_pieces(const History& history, Eigen::Index end) {
  piece_ends_.clear();
  lines_.clear();
  const double now_s = history.time_s(history.trial());
  const double rate = 1 / form_->taps.spacing_s();
  Eigen::Index next_tap = 0;
  // Whatever is older than the history is either zero or beyond the last tap.
  for (auto point = history.last(); next_tap < end && point >= history.first(); --point) {
    const double older = (now_s - history.time_s(point)) * rate;
    if (older < static_cast<double>(next_tap)) continue;
    next_tap = older >= static_cast<double>(end) ? end : static_cast<Eigen::Index>(older) + 1;
    piece_ends_.push_back(next_tap);
    const double newer = (now_s - history.time_s(point + 1)) * rate;
    const double per_tap = 1 / (older - newer);
    for (const Eigen::Index channel : form_->pulse_channels) {
      const double value = history.value(channel, point + 1);
      const double slope = (history.value(channel, point) - value) * per_tap;
      lines_.push_back({value - slope * newer, slope});
    }
  }
}

void TapSum::add_by_pieces(const History& history, Eigen::Index end, Eigen::VectorXd& waves) {
  find_pieces(history, end);
  for (const TapTable::Run& run : form_->taps.runs()) {
    if (run.first >= end) continue;
    TapTable::Moments from;
    double sum = 0;
    for (Eigen::Index piece = 0; piece < std::ssize(piece_ends_); ++piece) {
      const TapTable::Moments& to = run.before(piece_ends_[piece]);
      const Line& line = lines_[piece * form_->ports() + run.input];
      sum += line.level * (to.sum - from.sum) + line.slope * (to.moment - from.moment);
      from = to;
    }
    waves[run.output] += sum;
  }
}

}  // namespace snpice
