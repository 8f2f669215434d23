// The inner loops of stepping. Arrays must not overlap.
#pragma once

#include <cstddef>

#include "engine/numerics/vectorized.hpp"

namespace snpice::kernels {

/// The signals that `add_spectral_products` convolves side by side.
inline constexpr std::ptrdiff_t kLanes = 2 * kPack;

/// out[c] = column c of `columns`, dotted with `x`. `length` is a multiple of kPack.
void column_products(const double* columns, std::ptrdiff_t length, std::ptrdiff_t count,
                     const double* x, double* out);

/// out += scale * matrix * x, for a square matrix. A call to BLAS would cost more than this product
/// of a few ports.
void add_product(std::ptrdiff_t size, double scale, const double* matrix, const double* x,
                 double* out);

/// For each port j, out_j = decay * states_j + gain * inputs[j]. These arrays hold the real parts
/// of `pairs` complex numbers, their imaginary parts, and then `reals` real numbers, in whole
/// packs.
void advance_states(std::ptrdiff_t ports, std::ptrdiff_t pairs, std::ptrdiff_t reals,
                    const double* decay, const double* states, const double* gain,
                    const double* inputs, double* out);

/// For each j < count, out_j = bases_j + scales[j] * x. `length` is a multiple of kPack.
void add_scaled(std::ptrdiff_t length, std::ptrdiff_t count, const double* bases,
                const double* scales, const double* x, double* out);

/// out[n] = the sum over k < 4 of weights[k] * rows[k][n].
void blend_four(std::ptrdiff_t length, const double* const* rows, const double* weights,
                double* out);

/// sum += the sum over k < count of factors[k] * signals[k], in complex numbers. A factor is two
/// doubles. A signal, like `sum`, is kLanes real parts and then kLanes imaginary parts.
void add_spectral_products(std::ptrdiff_t count, const double* factors, const double* signals,
                           double* sum);

}  // namespace snpice::kernels
