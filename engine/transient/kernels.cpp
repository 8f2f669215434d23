#include "engine/transient/kernels.hpp"

namespace snpice::kernels {

SNPICE_VECTORIZED
void column_products(const double* columns, std::ptrdiff_t length, std::ptrdiff_t count,
                     const double* x, double* out) {
  const std::ptrdiff_t size = length / kPack;
  const Pack* right = packs(x);
  std::ptrdiff_t c = 0;
  for (; c + 4 <= count; c += 4) {
    const Pack* left = packs(columns + c * length);
    Pack first{};
    Pack second{};
    Pack third{};
    Pack fourth{};
    for (std::ptrdiff_t n = 0; n < size; ++n) {
      first += left[n] * right[n];
      second += left[n + size] * right[n];
      third += left[n + 2 * size] * right[n];
      fourth += left[n + 3 * size] * right[n];
    }
    out[c] = total(first);
    out[c + 1] = total(second);
    out[c + 2] = total(third);
    out[c + 3] = total(fourth);
  }
  for (; c < count; ++c) {
    const Pack* left = packs(columns + c * length);
    Pack even{};
    Pack odd{};
    for (std::ptrdiff_t n = 0; n + 1 < size; n += 2) {
      even += left[n] * right[n];
      odd += left[n + 1] * right[n + 1];
    }
    if (size % 2 != 0) even += left[size - 1] * right[size - 1];
    out[c] = total(even) + total(odd);
  }
}

SNPICE_VECTORIZED
void add_product(std::ptrdiff_t size, double scale, const double* matrix, const double* x,
                 double* out) {
  std::ptrdiff_t i = 0;
  for (; i + 2 * kPack <= size; i += 2 * kPack) {
    Pack upper{};
    Pack lower{};
    for (std::ptrdiff_t j = 0; j < size; ++j) {
      upper += packs(matrix + i + size * j)[0] * x[j];
      lower += packs(matrix + i + size * j)[1] * x[j];
    }
    packs(out + i)[0] += scale * upper;
    packs(out + i)[1] += scale * lower;
  }
  for (; i < size; ++i) {
    double sum = 0;
    for (std::ptrdiff_t j = 0; j < size; ++j) sum += matrix[i + size * j] * x[j];
    out[i] += scale * sum;
  }
}

SNPICE_VECTORIZED
void advance_states(std::ptrdiff_t ports, std::ptrdiff_t pairs, std::ptrdiff_t reals,
                    const double* decay, const double* states, const double* gain,
                    const double* inputs, double* out) {
  // Added to every input, so that decaying states never become subnormal numbers, which are slow.
  constexpr double kTrickle = 1e-100;
  const std::ptrdiff_t half = pairs / kPack;
  const std::ptrdiff_t width = 2 * half + reals / kPack;
  const Pack* decays = packs(decay);
  const Pack* gains = packs(gain);
  for (std::ptrdiff_t j = 0; j < ports; ++j) {
    const double input = inputs[j] + kTrickle;
    const Pack* state = packs(states) + width * j;
    Pack* next = packs(out) + width * j;
    for (std::ptrdiff_t k = 0; k < half; ++k) {
      const std::ptrdiff_t m = half + k;
      const Pack real = gains[k] * input + decays[k] * state[k] - decays[m] * state[m];
      next[m] = gains[m] * input + decays[k] * state[m] + decays[m] * state[k];
      next[k] = real;
    }
    for (std::ptrdiff_t m = 2 * half; m < width; ++m) {
      next[m] = gains[m] * input + decays[m] * state[m];
    }
  }
}

SNPICE_VECTORIZED
void add_scaled(std::ptrdiff_t length, std::ptrdiff_t count, const double* bases,
                const double* scales, const double* x, double* out) {
  const std::ptrdiff_t size = length / kPack;
  for (std::ptrdiff_t j = 0; j < count; ++j) {
    const double scale = scales[j];
    for (std::ptrdiff_t n = 0; n < size; ++n) {
      packs(out)[size * j + n] = packs(bases)[size * j + n] + scale * packs(x)[n];
    }
  }
}

SNPICE_VECTORIZED
void blend_four(std::ptrdiff_t length, const double* const* rows, const double* weights,
                double* __restrict out) {
  for (std::ptrdiff_t n = 0; n < length; ++n) {
    out[n] = weights[0] * rows[0][n] + weights[1] * rows[1][n] + weights[2] * rows[2][n] +
             weights[3] * rows[3][n];
  }
}

SNPICE_VECTORIZED
void add_spectral_products(std::ptrdiff_t count, const double* factors, const double* signals,
                           double* sum) {
  // Eight separate sums keep both multipliers busy.
  Pack by_real[4] = {};       // NOLINT(modernize-avoid-c-arrays): std::array drops the attributes.
  Pack by_imaginary[4] = {};  // NOLINT(modernize-avoid-c-arrays)
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    const Pack* signal = packs(signals + 2 * kLanes * k);
#pragma GCC unroll 4
    for (int n = 0; n < 4; ++n) {
      by_real[n] += factors[2 * k] * signal[n];
      by_imaginary[n] += factors[2 * k + 1] * signal[n];
    }
  }
  Pack* out = packs(sum);
  out[0] += by_real[0] - by_imaginary[2];
  out[1] += by_real[1] - by_imaginary[3];
  out[2] += by_real[2] + by_imaginary[0];
  out[3] += by_real[3] + by_imaginary[1];
}

}  // namespace snpice::kernels
