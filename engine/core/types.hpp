#pragma once

#include <complex>
#include <functional>
#include <numbers>
#include <string_view>

namespace snpice {

using Complex = std::complex<double>;

inline constexpr double kTwoPi = 2 * std::numbers::pi;

/// Told what a long job is doing, often, and always on the caller's thread. May be empty.
/// An exception thrown from it cancels the job.
using Progress = std::function<void(std::string_view activity)>;

}  // namespace snpice
