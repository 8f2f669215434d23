// What a deck's comments ask of its regression test:
//
//   * snpice: compare v(rx_p,rx_n) v(tx_p)
//   * snpice: tolerance reltol=0.02 timetol=2p
//   * snpice: tolerance v(tx_p) overshoot abstol=5m
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "driver/deck.hpp"

namespace snpice {

/// A value may be off by `absolute` plus `relative` times the size of its baseline, and a waveform
/// may also come `time_s` early or late.
struct Tolerance {
  double relative = 0.01;
  std::optional<double> absolute;  ///< By default 1 uV, 1 nA, 1e-6 of other signals, 0 of a .meas.
  double time_s = 0;
};

/// Sets "reltol", "abstol" or "timetol" from the user's text. Throws OptionError.
void set_tolerance(Tolerance& tolerance, std::string_view name, std::string_view value);

class Rules {
 public:
  /// Throws Error, naming the line, for a comment that it does not understand.
  Rules(const Deck& deck, const Tolerance& defaults);

  /// The signals to compare. None means all.
  [[nodiscard]] const std::vector<std::string>& signals() const { return signals_; }

  [[nodiscard]] Tolerance tolerance(const std::string& signal) const;

  /// A measurement may be in any unit, so only an `abstol` that names it applies.
  [[nodiscard]] Tolerance measurement_tolerance(const std::string& name) const;

  /// Every name that has a tolerance of its own.
  [[nodiscard]] std::vector<std::string> names_with_tolerance() const;

 private:
  struct Override {
    std::string target;
    std::string name;
    std::string value;
  };

  void read(std::string_view directive);
  [[nodiscard]] Tolerance overridden(Tolerance tolerance, const std::string& name) const;

  Tolerance defaults_;
  std::vector<std::string> signals_;
  std::vector<Override> overrides_;
};

}  // namespace snpice
