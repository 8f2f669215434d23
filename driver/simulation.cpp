#include "driver/simulation.hpp"

#include <algorithm>
#include <array>

#include "driver/interrupt.hpp"
#include "engine/core/text.hpp"

namespace snpice {
namespace {

bool is_analysis(const Card& card) {
  static constexpr auto kKeywords = std::to_array<std::string_view>(
      {".op", ".dc", ".ac", ".sp", ".tran", ".noise", ".tf", ".pz", ".sens", ".disto", ".pss"});
  return std::ranges::count(kKeywords, card.keyword()) > 0;
}

bool needs_run(const Deck& deck) {
  const auto runs = [](const Card& card) { return card.in_script && card.keyword() == "run"; };
  return std::ranges::any_of(deck.cards, is_analysis) && std::ranges::none_of(deck.cards, runs);
}

std::vector<Measurement> declared_measurements(const Deck& deck) {
  std::vector<Measurement> declared;
  for (const Card& card : deck.cards) {
    if (!card.keyword().starts_with(card.in_script ? "meas" : ".meas")) continue;
    const auto words = words_of(lower_case(card.text));
    if (words.size() > 2 && std::ranges::count(declared, words[2], &Measurement::name) == 0) {
      declared.push_back({.name = words[2], .value = std::nullopt});
    }
  }
  return declared;
}

/// ngspice keeps no `.meas` result. It only prints "name = value ...".
void note_measurement(std::string_view line, std::vector<Measurement>& measurements) {
  const auto equals = line.find('=');
  if (equals == std::string_view::npos) return;
  const auto found =
      std::ranges::find(measurements, trim(line.substr(0, equals)), &Measurement::name);
  const auto values = split(line.substr(equals + 1));
  if (found != measurements.end() && !values.empty()) found->value = parse_quantity(values.front());
}

/// ngspice measures only the last of several analyses; this asks for the others.
void measure_earlier_plots(const Deck& deck, Session& session, const Simulation& simulation) {
  for (const Card& card : deck.cards) {
    if (!card.keyword().starts_with(".meas")) continue;
    const auto words = words_of(lower_case(card.text));
    if (words.size() < 4 || card.text.find_first_of("{'`") != std::string::npos) continue;
    const auto& plots = simulation.plots;
    const auto plot = std::ranges::find(plots, words[1], &Plot::analysis);
    const auto wanted = std::ranges::find(simulation.measurements, words[2], &Measurement::name);
    if (plot == plots.end() || plots.size() < 2 || wanted->value) continue;
    session.command("setplot " + plot->name);
    session.command("meas" + lower_case(card.text).substr(card.keyword().size()));
  }
}

}  // namespace

Simulation simulate(const Deck& deck, const Progress& progress, const Listener& listener) {
  Simulation simulation;
  simulation.measurements = declared_measurements(deck);
  Session session(progress, [&](std::string_view line, bool is_error) {
    if (!is_error) note_measurement(line, simulation.measurements);
    if (listener) listener(line, is_error);
  });
  try {
    session.load(deck.lines(), deck.folder());
    const bool runs = session.alive() && needs_run(deck);
    if (runs) session.command("run");
    simulation.plots = session.plots();
    if (runs) measure_earlier_plots(deck, session, simulation);
    if (simulation.plots.empty() && std::ranges::none_of(deck.cards, &Card::in_script)) {
      simulation.failure = "the deck has no analysis, such as .tran or .ac";
    }
  } catch (const Error& error) {
    simulation.interrupted = dynamic_cast<const Interrupted*>(&error) != nullptr;
    simulation.failure = error.what();
    simulation.plots = session.plots();
  }
  return simulation;
}

}  // namespace snpice
