// A power network under the loads of its own deck: the fit, the evaluation and the sensitivities.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "driver/deck.hpp"
#include "driver/pdn/sweep.hpp"
#include "engine/load/excursion.hpp"
#include "engine/load/peak.hpp"
#include "engine/load/tuning.hpp"

namespace snpice {

/// A model holds for a set of loads while their impedance is within this of the data's.
inline constexpr double kErrorThatHolds = 0.01;

struct StudyRequest {
  std::string block;                 ///< Empty chooses the one with the most ports.
  std::vector<std::string> observe;  ///< Empty chooses the excited nodes.
  /// The block's samples, where its `.model` names a saved model or other data.
  std::optional<std::filesystem::path> data;
  /// Given the `.model` line's options, returns those to fit with.
  std::function<FitOptions(FitOptions)> adjust_options;
  TuningOptions tuning;
  std::optional<double> target_ohms;
  std::vector<SweepRequest> sweeps;
  /// Given the model as soon as it is fitted, so that a later failure does not lose it.
  std::function<void(const FittedModel&)> keep_model;
};

/// The network under one set of values.
struct Evaluation {
  std::string label;
  Impedance impedance;  ///< The model's, over the band.
  ImpedancePeak peak;
  std::vector<Band> above_target;
  std::optional<Impedance> from_data;      ///< At the data's frequencies,
  Eigen::VectorXd error;                   ///< where this is the model's relative error.
  std::vector<double> time_s;              ///< Empty without a transient.
  std::vector<std::vector<double>> volts;  ///< For each observed node,
  std::vector<Excursion> excursions;       ///< likewise.
  std::size_t deepest = 0;                 ///< The node with the largest droop.

  [[nodiscard]] std::optional<double> worst_error() const;
};

/// Changes are per relative change in the part's value.
struct PartEffect {
  std::string name;
  PartKind kind = PartKind::kResistor;
  double value = 0;
  double peak_ohms = 0;
  double droop_v = 0;
  double waveform_v = 0;  ///< The largest change at any time, without sign.
  std::optional<double> peak_without_ohms;
  std::vector<double> waveform;  ///< At Study::effect_time_s, for the first few parts.
};

struct Study {
  std::string block;
  std::filesystem::path file;
  std::vector<std::string> observed;
  std::size_t sources = 0;
  Band band;  ///< In which peaks are sought and the target applies.
  std::optional<double> target_ohms;
  Tuning tuning;                  ///< Without data, only the saved model is set.
  Eigen::VectorXd untuned_error;  ///< Of the model that the deck would use as it stands.
  Evaluation nominal;
  std::vector<PartEffect> parts;  ///< By the larger relative effect on peak impedance or droop.
  std::vector<double> effect_time_s;
  std::vector<Evaluation> sweep;  ///< With the waveform of the nominal case's deepest node only.
  std::vector<std::string> warnings;
};

Study study_power_network(Deck deck, const StudyRequest& request, const Progress& progress = {});

}  // namespace snpice
