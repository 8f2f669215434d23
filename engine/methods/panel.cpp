#include "engine/methods/panel.hpp"

#include <algorithm>
#include <utility>

namespace snpice {
namespace {

using Eigen::Index;

constexpr Index kPanelSpread = 384;   ///< Entries of the panel beside the reflections.
constexpr Index kPanelGrowth = 128;   ///< The most that are added at once.
constexpr double kPanelSlack = 1.15;  ///< What chance alone adds to the error of the worst of all.
constexpr Index kEntriesAtOnce = 2048;

/// Fits the residues of all entries, a block at a time to bound the memory.
template <class Visit>
void fit_all_entries(const Target& target, const ResidueFit& fit, const Visit& visit) {
  const auto all = distinct_entries(target.points.ports(), target.reciprocal, fit.norm.classes);
  for (auto first = all.begin(); first != all.end();) {
    const auto last = first + std::min<Index>(kEntriesAtOnce, all.end() - first);
    const FitTargets block = fit_targets(target, fit.norm, {std::exchange(first, last), last});
    visit(block, fit_residues(block, fit.norm, block.rational_layout(fit.layout.poles)));
  }
}

Index entry_count(const Target& target) {
  const Index ports = target.points.ports();
  return target.reciprocal ? ports * (ports + 1) / 2 : ports * ports;
}

}  // namespace

std::vector<Index> first_panel(const Target& target) {
  const Index ports = target.points.ports();
  if (entry_count(target) < 2 * (ports + kPanelSpread)) return {};
  std::vector<Index> others = distinct_entries(ports, target.reciprocal);
  std::erase_if(others, [&](Index entry) { return entry % (ports + 1) == 0; });
  std::vector<Index> panel;
  panel.reserve(ports + kPanelSpread);
  for (Index i = 0; i < ports; ++i) panel.push_back(i * (ports + 1));
  for (Index n = 0; n < kPanelSpread; ++n)
    panel.push_back(others[n * std::ssize(others) / kPanelSpread]);
  return panel;
}

bool widen_panel(std::vector<Index>& panel, const Target& target, const ResidueFit& fit) {
  if (panel.empty()) return false;
  const double allowed = std::max(target.goal, kPanelSlack * fit.error());
  std::vector<std::pair<double, Index>> missed;
  fit_all_entries(target, fit, [&](const FitTargets& block, const ResidueFit& part) {
    for (Index e = 0; e < part.errors.size(); ++e) {
      if (part.errors(e) > allowed) missed.emplace_back(part.errors(e), block.entries[e]);
    }
  });
  std::ranges::sort(missed, std::greater());
  missed.resize(std::min(std::ssize(missed), kPanelGrowth));
  for (const auto& [error, entry] : missed) panel.push_back(entry);
  return !missed.empty();
}

Model whole_model(const Target& target, const ResidueFit& fit) {
  if (fit.errors.size() == entry_count(target)) return fit.model();
  Layout layout = fit.layout;
  layout.groups.clear();
  Coefficients coefficients;
  fit_all_entries(target, fit, [&](const FitTargets&, ResidueFit part) {
    std::ranges::move(part.layout.groups, std::back_inserter(layout.groups));
    std::ranges::move(part.coefficients, std::back_inserter(coefficients));
  });
  return assemble(layout, coefficients);
}

}  // namespace snpice
