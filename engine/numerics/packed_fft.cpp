#include "engine/numerics/packed_fft.hpp"

#include <array>
#include <utility>

namespace snpice {
namespace {

using Count = std::ptrdiff_t;

SNPICE_INLINED ComplexPack operator+(const ComplexPack& a, const ComplexPack& b) {
  return {a.re + b.re, a.im + b.im};
}
SNPICE_INLINED ComplexPack operator-(const ComplexPack& a, const ComplexPack& b) {
  return {a.re - b.re, a.im - b.im};
}
SNPICE_INLINED ComplexPack operator*(double a, const ComplexPack& b) {
  return {a * b.re, a * b.im};
}
SNPICE_INLINED ComplexPack operator*(Complex a, const ComplexPack& b) {
  return {a.real() * b.re - a.imag() * b.im, a.real() * b.im + a.imag() * b.re};
}
SNPICE_INLINED ComplexPack times_minus_j(const ComplexPack& a) { return {a.im, -a.re}; }

/// The DFT of x[0], x[step], and so on.
template <int Radix>
SNPICE_INLINED std::array<ComplexPack, Radix> butterfly(const ComplexPack* x, Count step) {
  if constexpr (Radix == 2) {
    return {x[0] + x[step], x[0] - x[step]};
  } else if constexpr (Radix == 3) {
    const ComplexPack sum = x[step] + x[2 * step];
    const ComplexPack even = x[0] - 0.5 * sum;
    const ComplexPack odd = (std::numbers::sqrt3 / 2) * times_minus_j(x[step] - x[2 * step]);
    return {x[0] + sum, even + odd, even - odd};
  } else if constexpr (Radix == 4) {
    const ComplexPack sum = x[0] + x[2 * step];
    const ComplexPack difference = x[0] - x[2 * step];
    const ComplexPack other_sum = x[step] + x[3 * step];
    const ComplexPack odd = times_minus_j(x[step] - x[3 * step]);
    return {sum + other_sum, difference + odd, sum - other_sum, difference - odd};
  } else {
    constexpr double kCos72 = (std::numbers::phi - 1) / 2;
    constexpr double kCos144 = -std::numbers::phi / 2;
    constexpr double kSin72 = 0.95105651629515357212;
    constexpr double kSin144 = kSin72 / std::numbers::phi;
    const ComplexPack outer_sum = x[step] + x[4 * step];
    const ComplexPack inner_sum = x[2 * step] + x[3 * step];
    const ComplexPack outer = times_minus_j(x[step] - x[4 * step]);
    const ComplexPack inner = times_minus_j(x[2 * step] - x[3 * step]);
    const ComplexPack even1 = x[0] + kCos72 * outer_sum + kCos144 * inner_sum;
    const ComplexPack even2 = x[0] + kCos144 * outer_sum + kCos72 * inner_sum;
    const ComplexPack odd1 = kSin72 * outer + kSin144 * inner;
    const ComplexPack odd2 = kSin144 * outer - kSin72 * inner;
    return {x[0] + outer_sum + inner_sum, even1 + odd1, even2 + odd2, even2 - odd2, even1 - odd1};
  }
}

/// Splits `stride` interleaved transforms, of `size` points in all, into Radix times as many.
template <int Radix>
SNPICE_INLINED void stockham_pass(Count size, Count stride, const Complex* roots,
                                  const ComplexPack* __restrict x, ComplexPack* __restrict y) {
  const Count step = size / Radix;
  for (Count first = 0; first < step; first += stride) {
    for (Count q = 0; q < stride; ++q) {
      const auto parts = butterfly<Radix>(x + first + q, step);
      ComplexPack* out = y + Radix * first + q;
      out[0] = {parts[0].re, parts[0].im};
#pragma GCC unroll 4
      for (int j = 1; j < Radix; ++j) out[j * stride] = roots[j * first] * parts[j];
    }
  }
}

/// Transforms `x`, with `y` as room. Returns whichever of them holds the result.
SNPICE_VECTORIZED
const ComplexPack* stockham(Count size, const Complex* roots, ComplexPack* x, ComplexPack* y) {
  for (Count stride = 1; stride < size; std::swap(x, y)) {
    const Count left = size / stride;
    const int radix = left % 4 == 0 ? 4 : left % 2 == 0 ? 2 : left % 3 == 0 ? 3 : 5;
    if (radix == 2) stockham_pass<2>(size, stride, roots, x, y);
    if (radix == 3) stockham_pass<3>(size, stride, roots, x, y);
    if (radix == 4) stockham_pass<4>(size, stride, roots, x, y);
    if (radix == 5) stockham_pass<5>(size, stride, roots, x, y);
    stride *= radix;
  }
  return x;
}

/// Lane l gets the sequence whose transform is bins l, l + 4, and so on, of `z`.
SNPICE_VECTORIZED
void deal_to_lanes(Count size, const Complex* z, const ComplexPack* roots,
                   ComplexPack* __restrict out) {
  const Pack alternate = {1, -1, 1, -1};
  const Pack cosine = {1, 0, -1, 0};
  const Pack sine = {0, 1, 0, -1};
  for (Count p = 0; p < size; ++p) {
    const Pack odd_re = z[p + size].real() + alternate * z[p + 3 * size].real();
    const Pack odd_im = z[p + size].imag() + alternate * z[p + 3 * size].imag();
    const Pack re =
        z[p].real() + alternate * z[p + 2 * size].real() + cosine * odd_re + sine * odd_im;
    const Pack im =
        z[p].imag() + alternate * z[p + 2 * size].imag() + cosine * odd_im - sine * odd_re;
    out[p] = {re * roots[p].re - im * roots[p].im, re * roots[p].im + im * roots[p].re};
  }
}

SNPICE_VECTORIZED
void gather_from_lanes(Count size, const ComplexPack* x, double imaginary_sign, double* out) {
  for (Count p = 0; p < size; ++p) {
    const Pack re = x[p].re;
    const Pack im = imaginary_sign * x[p].im;
    packs(out)[2 * p] = __builtin_shufflevector(re, im, 0, 4, 1, 5);
    packs(out)[2 * p + 1] = __builtin_shufflevector(re, im, 2, 6, 3, 7);
  }
}

/// out[k] = scale (u + w v), with u and v the sum and difference of z[k] and conj z[half - k], and
/// w = -j roots[k], for 0 < k < half. That turns the transform of samples taken in pairs into the
/// samples' own. On conjugated bins (`sign` of -1), it gives the conjugate of the way back.
SNPICE_VECTORIZED
void untangle(Count half, const Complex* roots, const Complex* z, double sign, double scale,
              Complex* out) {
  const Pack taken = scale * Pack{1, sign, 1, sign};
  const Pack conjugate = {1, -1, 1, -1};
  const auto* in = reinterpret_cast<const double*>(z);
  auto* to = reinterpret_cast<double*>(out);
  for (Count k = 1; 2 * k < half; k += 2) {
    const Pack low = taken * *packs(in + 2 * k);
    const Pack reversed = taken * conjugate * *packs(in + 2 * (half - k - 1));
    const Pack high = __builtin_shufflevector(reversed, reversed, 2, 3, 0, 1);
    const Pack root = *packs(reinterpret_cast<const double*>(roots + k));
    const Pack v = low - high;
    const Pack turned = __builtin_shufflevector(root, root, 1, 1, 3, 3) * v +
                        __builtin_shufflevector(root, root, 0, 0, 2, 2) * conjugate *
                            __builtin_shufflevector(v, v, 1, 0, 3, 2);
    const Pack mirror = conjugate * (low + high - turned);
    *packs(to + 2 * k) = low + high + turned;
    *packs(to + 2 * (half - k - 1)) = __builtin_shufflevector(mirror, mirror, 2, 3, 0, 1);
  }
}

}  // namespace

bool PackedFft::handles(Count size) {
  if (size <= 0 || size % 8 != 0) return false;
  for (const Count factor : {2, 3, 5}) {
    while (size % factor == 0) size /= factor;
  }
  return size == 1;
}

PackedFft::PackedFft(Count size)
    : half_(size / 2),
      roots_(size / 4 + 1),
      lane_roots_(size / 8),
      pass_roots_(size / 8),
      front_(size / 8),
      back_(size / 8) {
  const Count quarter = size / 4;
  for (Count k = 0; 2 * k <= quarter; ++k) {
    roots_[k] = std::polar(1.0, -kTwoPi * static_cast<double>(k) / static_cast<double>(size));
    roots_[quarter - k] = {-roots_[k].imag(), -roots_[k].real()};
  }
  const auto root = [&](Count k) {
    Complex value = roots_[k % quarter];
    for (; k >= quarter; k -= quarter) value = {value.imag(), -value.real()};
    return value;
  };
  for (Count p = 0; p < size / 8; ++p) {
    pass_roots_[p] = root(8 * p);
    for (Count lane = 0; lane < kPack; ++lane) {
      const Complex value = root(2 * lane * p);
      lane_roots_[p].re[lane] = value.real();
      lane_roots_[p].im[lane] = value.imag();
    }
  }
}

void PackedFft::transform(const Complex* in, Complex* out, double imaginary_sign) {
  const Count size = half_ / kPack;
  deal_to_lanes(size, in, lane_roots_.data(), front_.data());
  gather_from_lanes(size, stockham(size, pass_roots_.data(), front_.data(), back_.data()),
                    imaginary_sign, reinterpret_cast<double*>(out));
}

void PackedFft::forward(const double* samples, Complex* bins) {
  transform(reinterpret_cast<const Complex*>(samples), bins, 1);
  bins[half_] = bins[0].real() - bins[0].imag();
  bins[0] = bins[0].real() + bins[0].imag();
  untangle(half_, roots_.data(), bins, 1, 0.5, bins);
}

void PackedFft::inverse(const Complex* bins, double* samples) {
  auto* pairs = reinterpret_cast<Complex*>(samples);
  const double scale = 0.5 / static_cast<double>(half_);
  const double first = bins[0].real();
  const double last = bins[half_].real();
  pairs[0] = scale * Complex(first + last, last - first);
  untangle(half_, roots_.data(), bins, -1, scale, pairs);
  transform(pairs, pairs, -1);
}

}  // namespace snpice
