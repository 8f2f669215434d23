// The channels' values at the accepted time points, as far back as the longest delay reaches.
// Between points a value is linear; before the first it is constant.
#pragma once

#include <cstddef>
#include <vector>

namespace snpice {

class History {
 public:
  /// Points are numbered from the start of the run.
  using Point = std::ptrdiff_t;

  /// Starts with one point, all zero at time zero, and keeps at least `reach_s` before the last.
  History(std::ptrdiff_t channels, double reach_s);

  [[nodiscard]] Point first() const { return first_; }
  [[nodiscard]] Point last() const { return last_; }
  /// The point being solved for. It can be written and read like the others until it is accepted.
  [[nodiscard]] Point trial() const { return last_ + 1; }

  [[nodiscard]] double time_s(Point point) const { return times_s_[point & mask_]; }
  [[nodiscard]] double value(std::ptrdiff_t channel, Point point) const {
    return values_[channel * stride() + (point & mask_)];
  }
  void set_trial_time(double time_s) { times_s_[trial() & mask_] = time_s; }
  double& trial_value(std::ptrdiff_t channel) {
    return values_[channel * stride() + (trial() & mask_)];
  }
  void accept_trial();

  /// A place between `point` and the next.
  struct Place {
    Point point = 0;
    double fraction = 0;
  };

  /// Finds `when_s`, which must not be after the trial point, searching from `near`.
  [[nodiscard]] Place locate(double when_s, Point near) const {
    Point point = near < first_ ? first_ : (near > last_ ? last_ : near);
    while (point < last_ && time_s(point + 1) <= when_s) ++point;
    while (point > first_ && time_s(point) > when_s) --point;
    const double past_s = when_s - time_s(point);
    return {point, past_s > 0 ? past_s / (time_s(point + 1) - time_s(point)) : 0};
  }

  [[nodiscard]] double value(std::ptrdiff_t channel, Place place) const {
    const double start = value(channel, place.point);
    return start + place.fraction * (value(channel, place.point + 1) - start);
  }

  /// The points there is room for.
  [[nodiscard]] std::ptrdiff_t capacity() const { return mask_ + 1; }

 private:
  // Rings a power of two apart would all compete for the same few cache lines.
  [[nodiscard]] std::ptrdiff_t stride() const { return capacity() + 8; }
  void grow();

  std::ptrdiff_t channels_;
  double reach_s_;
  Point first_ = 0;
  Point last_ = 0;
  std::ptrdiff_t mask_ = 63;
  std::vector<double> times_s_;
  std::vector<double> values_;  ///< One ring per channel.
};

}  // namespace snpice
