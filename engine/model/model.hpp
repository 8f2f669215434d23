// The one model type. With s = j 2 pi f,
//
//   S_ij(s) = sum over m of exp(-s tau_ijm) (d_ijm + sum over k of r_ijmk / (s - p_k))
//
// A plain rational model has one term per entry, at zero delay. Reflections in a long channel need
// thousands of terms, so a dense run of them is stored factorised, as taps: the terms whose delays
// are n T, whose constants are zero and whose residues are c_ijn times those of one shared pulse,
//
//   F(s) sum over n of c_ijn exp(-s n T),   F(s) = sum over k of f_k / (s - p_k).
//
// Throughout, a pole with a positive imaginary part stands for a conjugate pair, so that its term
// is r / (s - p) + conj(r) / (s - conj(p)). A real pole has real residues.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

struct Term {
  double delay_s = 0;
  double constant = 0;
  std::vector<Complex> residues;  ///< rad/s, one per pole of the model; many may be zero.

  bool operator==(const Term&) const = default;
};

struct TapRun {
  int first = 0;  ///< weights[n] acts at the delay (first + n) T.
  std::vector<double> weights;

  bool operator==(const TapRun&) const = default;
};

/// One S_ij: the sum of its terms and its taps. Either may be empty.
struct Entry {
  std::vector<Term> terms;  ///< By rising delay.
  TapRun taps;

  bool operator==(const Entry&) const = default;
};

/// The low-pass F(s) behind every tap, and the taps' spacing T.
struct TapPulse {
  double spacing_s = 0;
  std::vector<Complex> residues;  ///< One per pole of the model; empty in a model without taps.

  bool operator==(const TapPulse&) const = default;
};

struct Model {
  std::vector<double> reference_ohms;  ///< One per port; waves are as in NetworkData.
  std::vector<Complex> poles;          ///< rad/s; real part below zero, imaginary part not.
  std::vector<Entry> entries;          ///< Column by column: S_ij is entry i + P j.
  TapPulse pulse;

  [[nodiscard]] std::ptrdiff_t ports() const { return std::ssize(reference_ohms); }
  [[nodiscard]] const Entry& entry(std::ptrdiff_t i, std::ptrdiff_t j) const {
    return entries[static_cast<std::size_t>(i + ports() * j)];
  }
  [[nodiscard]] Entry& entry(std::ptrdiff_t i, std::ptrdiff_t j) {
    return entries[static_cast<std::size_t>(i + ports() * j)];
  }

  bool operator==(const Model&) const = default;
};

/// The number of poles, a pair counting as two.
int order(const std::vector<Complex>& poles);

/// The largest number of non-zero delays in any entry, taps included.
int delay_count(const Model& model);

double longest_delay_s(const Model& model);

/// Throws Error, naming the part, unless `model` is finite, stable and has the sizes given above.
void validate(const Model& model);

}  // namespace snpice
