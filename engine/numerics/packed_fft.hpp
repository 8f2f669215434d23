// The FFT of real signals, on vectors of four. Fits with taps spend most of their time here. The
// FFTs that Debian 12 packages are scalar, at a quarter of this speed, or under the GPL.
//
// N real samples are taken as H = N / 2 complex ones. One radix-4 step splits those into four
// transforms of H / 4 points, which Stockham's algorithm does side by side in the lanes of a
// vector.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/core/types.hpp"
#include "engine/numerics/vectorized.hpp"

namespace snpice {

/// Four complex numbers.
struct ComplexPack {
  Pack re;
  Pack im;
};

/// A plan with its work space, so not for several threads at once.
class PackedFft {
 public:
  /// Whether `size` is a multiple of 8 with no prime factor above 5.
  static bool handles(std::ptrdiff_t size);

  explicit PackedFft(std::ptrdiff_t size);

  /// From `size` samples to bins 0 to size / 2, and back. The two arrays must not overlap.
  void forward(const double* samples, Complex* bins);
  void inverse(const Complex* bins, double* samples);

 private:
  /// The DFT of H points; `out` may be `in`.
  void transform(const Complex* in, Complex* out, double imaginary_sign);

  std::ptrdiff_t half_;
  std::vector<Complex> roots_;  ///< exp(-2 pi j k / N), for k up to H / 2.
  std::vector<ComplexPack> lane_roots_;
  std::vector<Complex> pass_roots_;  ///< exp(-2 pi j k / (H / 4)).
  std::vector<ComplexPack> front_;
  std::vector<ComplexPack> back_;
};

}  // namespace snpice
