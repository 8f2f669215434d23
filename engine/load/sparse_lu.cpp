#include "engine/load/sparse_lu.hpp"

#include <suitesparse/klu.h>

#include <algorithm>
#include <new>
#include <numeric>

namespace snpice {
namespace {

/// Old pivots are dropped when they let entries grow by more than the inverse of this.
constexpr double kLeastReciprocalGrowth = 1e-3;

double* parts(Complex* values) { return reinterpret_cast<double*>(values); }

}  // namespace

struct SparseLu::Klu {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
};

SparseLu::SparseLu(int size, std::span<const std::pair<int, int>> places)
    : klu_(std::make_unique<Klu>()), column_starts_(size + 1), slots_(places.size()) {
  std::vector<int> order(places.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int n) { return std::pair(places[n].second, places[n].first); });
  std::pair previous(-1, -1);
  for (const int n : order) {
    if (std::exchange(previous, places[n]) != places[n]) {
      rows_.push_back(places[n].first);
      ++column_starts_[places[n].second + 1];
    }
    slots_[n] = static_cast<int>(rows_.size()) - 1;
  }
  std::partial_sum(column_starts_.begin(), column_starts_.end(), column_starts_.begin());
  values_.resize(rows_.size());

  klu_defaults(&klu_->common);
  // Milliohms meet megohms here, so the diagonal is preferred far less than by default.
  klu_->common.tol = 0.1;
  klu_->symbolic = klu_analyze(size, column_starts_.data(), rows_.data(), &klu_->common);
  if (klu_->symbolic == nullptr) throw std::bad_alloc();
}

SparseLu::~SparseLu() {
  klu_z_free_numeric(&klu_->numeric, &klu_->common);
  klu_free_symbolic(&klu_->symbolic, &klu_->common);
}

bool SparseLu::factor(std::span<const Complex> values) {
  std::ranges::fill(values_, 0);
  for (std::size_t n = 0; n < values.size(); ++n) values_[slots_[n]] += values[n];
  int* const starts = column_starts_.data();
  double* const entries = parts(values_.data());
  auto& [common, symbolic, numeric] = *klu_;
  if (numeric != nullptr &&
      klu_z_refactor(starts, rows_.data(), entries, symbolic, numeric, &common) != 0 &&
      klu_z_rcond(symbolic, numeric, &common) != 0 && common.rcond > 0 &&
      klu_z_rgrowth(starts, rows_.data(), entries, symbolic, numeric, &common) != 0 &&
      common.rgrowth >= kLeastReciprocalGrowth) {
    return true;
  }
  klu_z_free_numeric(&numeric, &common);
  numeric = klu_z_factor(starts, rows_.data(), entries, symbolic, &common);
  if (common.status == KLU_OUT_OF_MEMORY) throw std::bad_alloc();
  return numeric != nullptr;
}

int SparseLu::singular_column() const { return klu_->common.singular_col; }

void SparseLu::solve(Eigen::MatrixXcd& b) {
  klu_z_solve(klu_->symbolic, klu_->numeric, static_cast<int>(b.rows()), static_cast<int>(b.cols()),
              parts(b.data()), &klu_->common);
}

void SparseLu::solve_transposed(Eigen::MatrixXcd& b) {
  klu_z_tsolve(klu_->symbolic, klu_->numeric, static_cast<int>(b.rows()),
               static_cast<int>(b.cols()), parts(b.data()), 0, &klu_->common);
}

}  // namespace snpice
