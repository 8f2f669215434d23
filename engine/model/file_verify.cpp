#include <utility>

#include "engine/model/file.hpp"

namespace snpice {

FittedModel verified(ModelRecord record) {
  FitSummary& summary = record.fitted.summary;
  if (!record.intact) {
    summary.passive = false;
    summary.warnings.emplace_back(
        "The model was edited after it was fitted, so its stated error and passivity may not "
        "hold.");
  }
  return std::move(record.fitted);
}

}  // namespace snpice
