#include "engine/transient/history.hpp"

#include <utility>

namespace snpice {

History::History(std::ptrdiff_t channels, double reach_s)
    : channels_(channels), reach_s_(reach_s), times_s_(capacity()), values_(channels * stride()) {}

void History::accept_trial() {
  ++last_;
  const double oldest_s = time_s(last_) - reach_s_;
  while (first_ < last_ && time_s(first_ + 1) <= oldest_s) ++first_;
  if (trial() - first_ > mask_) grow();
}

void History::grow() {
  const std::ptrdiff_t mask = 2 * mask_ + 1;
  const std::ptrdiff_t new_stride = stride() + capacity();
  std::vector<double> times_s(mask + 1);
  std::vector<double> values(channels_ * new_stride);
  for (Point point = first_; point <= last_; ++point) times_s[point & mask] = time_s(point);
  for (std::ptrdiff_t channel = 0; channel < channels_; ++channel) {
    for (Point point = first_; point <= last_; ++point) {
      values[channel * new_stride + (point & mask)] = value(channel, point);
    }
  }
  times_s_ = std::move(times_s);
  values_ = std::move(values);
  mask_ = mask;
}

}  // namespace snpice
