#include <fmt/format.h>

#include <algorithm>

#include "cli/findings.hpp"
#include "cli/model_facts.hpp"
#include "engine/analysis/connections.hpp"
#include "engine/analysis/delays.hpp"
#include "engine/analysis/quality.hpp"
#include "engine/analysis/turns.hpp"
#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/text.hpp"
#include "engine/data/waveform/waveforms.hpp"
#include "engine/fit/prepared_fit.hpp"

namespace snpice::cli {
namespace {

/// With fewer, nothing shows how the response runs between them.
constexpr int kFewestPoints = 8;
/// A smaller flaw is the rounding of the file's numbers.
constexpr double kNegligible = 1e-9;
constexpr std::size_t kMostDelaysListed = 8;

std::string hertz(double frequency_hz) { return format_quantity(frequency_hz, "Hz"); }

std::string entry_name(Eigen::Index row, Eigen::Index column) {
  return fmt::format("S{}{}{}", row + 1, std::max(row, column) > 8 ? "," : "", column + 1);
}

void doubt(Findings& findings, report::Grade grade, std::string note) {
  findings.overview.grade = std::max(findings.overview.grade, grade);
  findings.overview.notes.push_back(std::move(note));
}

void add_band(const NetworkData& data, Findings& findings) {
  const double lowest = data.frequency_hz.front();
  const double highest = data.frequency_hz.back();
  findings.overview.facts = {
      {"Ports", std::to_string(data.ports())},
      {"Band", data.points() == 1 ? hertz(lowest) + " only"
                                  : fmt::format("{} to {}, {} points", hertz(lowest),
                                                hertz(highest), data.points())},
      {"DC point", lowest == 0 ? "yes" : "no"},
      {"Reference", describe_references(data.reference_ohms)}};
  findings.figures = {{"ports", data.ports()}, {"points", data.points()},
                      {"lowest_hz", lowest},   {"highest_hz", highest},
                      {"has_dc", lowest == 0}, {"reference_ohms", data.reference_ohms}};
  if (data.points() < kFewestPoints) {
    doubt(findings, report::Grade::kDoubtful,
          "The data has too few frequencies to judge, and a model will be a guess between them.");
  }
}

/// What a fit would take for granted.
void add_assumptions(const Target& target, Findings& findings) {
  findings.overview.facts.emplace_back("At DC", target.dc_network);
  findings.figures["dc_network"] = target.dc_network;
  for (const DataFlaw& flaw : target.flaws)
    doubt(findings, flaw.is_grave ? report::Grade::kBad : report::Grade::kDoubtful, flaw.text);
  if (const auto point = target.band.unresolved) {
    doubt(findings, report::Grade::kDoubtful,
          fmt::format("Near {} the samples are too coarse to show the response between them.",
                      hertz(target.points.frequency_hz[*point])));
  }
}

/// Some flaws show only in a fit, so no file is called good without one.
void add_fit(const NetworkData& data, const Target& target, Findings& findings) {
  try {
    for (std::string& warning : fit_prepared(data, target, {}).summary.warnings) {
      if (std::ranges::count(findings.overview.notes, warning) == 0)
        doubt(findings, report::Grade::kDoubtful, std::move(warning));
    }
  } catch (const FitError& error) {
    doubt(findings, report::Grade::kBad, fmt::format("It cannot be fitted: {}.", error.what()));
  }
}

void add_grade(const std::string& label, const QualityFigure& figure, const std::string& worst,
               Findings& findings) {
  std::string text = fmt::format("{} ({:.2f}%)", to_string(figure.grade), figure.percent);
  if (figure.worst > kNegligible) text += fmt::format("; {} at {}", worst, hertz(figure.worst_hz));
  findings.overview.facts.emplace_back(label, text);
  findings.figures[lower_case(label)] = {{"percent", figure.percent},
                                         {"grade", to_string(figure.grade)},
                                         {"worst", figure.worst},
                                         {"worst_hz", figure.worst_hz}};
}

void add_grades(const NetworkData& data, double tol, Findings& findings) {
  const auto [passivity, reciprocity, causality] = grade_quality(data);
  findings.figures["sigma_max"] = passivity.worst;
  add_grade("Passivity", passivity, fmt::format("largest gain {:.6g}", passivity.worst), findings);
  add_grade(
      "Reciprocity", reciprocity,
      fmt::format("{} and {} differ by {:.2g}", entry_name(reciprocity.row, reciprocity.column),
                  entry_name(reciprocity.column, reciprocity.row), reciprocity.worst),
      findings);
  add_grade("Causality", causality, "worst in " + entry_name(causality.row, causality.column),
            findings);

  if (passivity.grade >= Grade::kInconclusive || passivity.worst > 1 + 10 * tol) {
    doubt(findings,
          passivity.grade == Grade::kPoor ? report::Grade::kBad : report::Grade::kDoubtful,
          fmt::format("The gain reaches {:.4g} at {}. That is right only for an active device; a "
                      "passive model cannot follow it.",
                      passivity.worst, hertz(passivity.worst_hz)));
  }
  if (reciprocity.grade >= Grade::kInconclusive) {
    doubt(findings, report::Grade::kDoubtful,
          "The data is not reciprocal. Unless the device is active or magnetic, suspect the "
          "calibration.");
  }
  if (causality.grade >= Grade::kInconclusive) {
    doubt(
        findings, report::Grade::kDoubtful,
        fmt::format("{} often turns the wrong way on the Smith chart. Noise on a small entry does "
                    "that, and so does data that is not causal.",
                    entry_name(causality.row, causality.column)));
  }
}

void add_delays(const NetworkData& data, double tol, Findings& findings) {
  const DelayAnalysis delays = analyse_delays(data);
  std::string listed;
  std::size_t count = 0;
  for (Json& path : findings.figures["through"]) {
    const auto from = path["from"].get<Eigen::Index>() - 1;
    const auto to = path["to"].get<Eigen::Index>() - 1;
    path["delay_s"] = delays.delay_s(to, from);
    if (delays.delay_s(to, from) == 0 || ++count > kMostDelaysListed) continue;
    listed += fmt::format("{} {}, ", entry_name(to, from),
                          format_quantity(delays.delay_s(to, from), "s"));
  }
  findings.overview.facts.emplace_back(
      "Delays", delays.longest_s == 0
                    ? "none"
                    : listed + "longest " + format_quantity(delays.longest_s, "s"));
  if (data.points() > 1) {
    findings.overview.facts.emplace_back(
        "Frequency step", fmt::format("{} for the delay; it tells times apart up to {}",
                                      delays.too_coarse ? "too coarse" : "fine enough",
                                      format_quantity(delays.unambiguous_s, "s")));
  }
  findings.figures.update({{"longest_delay_s", delays.longest_s},
                           {"unambiguous_s", delays.unambiguous_s},
                           {"step_too_coarse", delays.too_coarse},
                           {"noncausal_rms", delays.noncausal_rms}});
  const bool grave = delays.too_coarse || delays.noncausal_rms > 10 * tol;
  for (auto& warning : delay_warnings(delays, tol)) {
    doubt(findings, grave ? report::Grade::kBad : report::Grade::kDoubtful, std::move(warning));
  }
}

void add_order(const NetworkData& data, Findings& findings) {
  const double turns = count_turns(data);
  findings.overview.facts.emplace_back(
      "Estimated order",
      fmt::format("{} without delays ({:.1f} turns)", estimated_order(turns), turns));
  findings.figures.update({{"turns", turns}, {"estimated_order", estimated_order(turns)}});
}

const char* verdict(report::Grade grade) {
  if (grade == report::Grade::kGood)
    return "The file can be trusted: nothing in it stands in the way of a good model.";
  if (grade == report::Grade::kDoubtful) return "The file is usable, but read the notes first.";
  return "Do not trust this file as a passive network without reading the notes.";
}

}  // namespace

void add_connections(const NetworkData& data, Findings& findings) {
  const Connections connections = find_connections(data);
  findings.overview.facts.emplace_back("Through", describe(connections));
  findings.figures["through"] = Json::array();
  for (const auto& path : connections.paths) {
    findings.figures["through"].push_back({{"from", path.from + 1},
                                           {"to", path.to + 1},
                                           {"gain", path.gain},
                                           {"one_way", path.one_way}});
  }
  for (Eigen::Index port = 1; port <= data.ports(); ++port)
    findings.nodes.push_back(fmt::format("p{}", port));
  if (!std::ranges::all_of(connections.groups, [](const auto& group) { return group.size() == 2; }))
    return;
  int line = 0;
  for (const auto& path : connections.paths) {
    const std::string number = connections.paths.size() > 1 ? std::to_string(++line) : "";
    findings.nodes[path.from] = "in" + number;
    findings.nodes[path.to] = "out" + number;
  }
}

Findings examine_data(const std::filesystem::path& file, const NetworkData& data,
                      const FitOptions& options) {
  const double tol = options.tol;
  Findings findings;
  findings.overview.title = file.filename().string();
  for (const auto& warning : data.warnings) {
    const bool routine = warning.starts_with(kBandNote);
    doubt(findings, routine ? report::Grade::kGood : report::Grade::kDoubtful, warning);
  }
  add_band(data, findings);
  const ThreadTeam team;
  std::vector<TraceLine> trace;
  const Target target = prepare(data, options, trace);
  add_assumptions(target, findings);
  add_grades(data, tol, findings);
  add_connections(data, findings);
  add_delays(data, tol, findings);
  add_order(data, findings);
  if (findings.overview.grade == report::Grade::kGood) add_fit(data, target, findings);
  findings.overview.verdict = verdict(findings.overview.grade);
  return findings;
}

}  // namespace snpice::cli
