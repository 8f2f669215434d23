// The waveforms of one analysis, which ngspice calls a plot.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/types.hpp"

namespace snpice {

struct Signal {
  std::string name;      ///< Lower case, as in a raw file: "v(out)", "i(v1)", "time", "s_2_1".
  std::string quantity;  ///< As in a raw file: "voltage", "current", "time", "frequency", ...
  std::vector<double> real;
  std::vector<double> imaginary;  ///< Empty in a real signal.

  [[nodiscard]] bool is_complex() const { return !imaginary.empty(); }
  [[nodiscard]] Complex at(std::size_t k) const {
    return {real[k], is_complex() ? imaginary[k] : 0};
  }
  /// "V", "A", "s", "Hz" and so on, or nothing.
  [[nodiscard]] std::string_view unit() const;

  bool operator==(const Signal&) const = default;
};

struct Plot {
  std::string name;   ///< The analysis and a number: "tran1", "ac1", "op1".
  std::string title;  ///< "Transient Analysis".
  /// Time, frequency or the swept value; always real. Nameless and empty for an operating point.
  Signal scale;
  std::vector<Signal> signals;  ///< Each with points() values.

  [[nodiscard]] std::size_t points() const {
    return signals.empty() ? scale.real.size() : signals.front().real.size();
  }
  /// The name without its number: "tran".
  [[nodiscard]] std::string analysis() const;
  /// The signal of this name, in any case, or null. A bare node name finds its voltage.
  [[nodiscard]] const Signal* find(std::string_view signal) const;
  /// As find(), and also the difference "v(a,b)". Throws Error, listing the signals there are.
  [[nodiscard]] Signal probe(std::string_view expression) const;

  bool operator==(const Plot&) const = default;
};

}  // namespace snpice
