#include "engine/core/work.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace snpice {
namespace {

thread_local WorkBudget* innermost_budget = nullptr;

}  // namespace

WorkBudget::WorkBudget(double operations)
    : left_(operations), outer_(std::exchange(innermost_budget, this)) {}

WorkBudget::~WorkBudget() { innermost_budget = outer_; }

void WorkBudget::spend(double operations) {
  for (WorkBudget* budget = innermost_budget; budget != nullptr; budget = budget->outer_)
    budget->left_ -= operations;
}

double WorkBudget::left() {
  return innermost_budget != nullptr ? std::max(innermost_budget->left_, 0.0)
                                     : std::numeric_limits<double>::infinity();
}

}  // namespace snpice
