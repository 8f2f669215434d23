#include "tests/support/example_models.hpp"

#include <cmath>
#include <random>

namespace snpice::test {
namespace {

constexpr double kTop = kTwoPi * kExampleBandHz;
constexpr double kSpacingS = 1 / (2.5 * kExampleBandHz);

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32);
  }

 private:
  std::mt19937 engine_;
};

/// A term whose gain is at most `gain` at any frequency.
Term random_term(const std::vector<Complex>& poles, double delay_s, double gain, Dice& dice) {
  const double share = gain / (order(poles) + 1);
  Term term{delay_s, share * dice.between(-1, 1), {}};
  for (const Complex pole : poles) {
    const double angle = pole.imag() == 0 ? 0 : dice.between(0, kTwoPi);
    term.residues.push_back(std::polar(-pole.real() * share, angle));
  }
  return term;
}

/// Adds the poles of a sixth-order Butterworth low-pass, and makes it the tap pulse.
void add_pulse(Model& model) {
  constexpr int kOrder = 6;
  const auto pole = [](int k) { return std::polar(kTop, kTwoPi * (2 * k + 7) / (4 * kOrder)); };
  model.pulse = {kSpacingS, std::vector<Complex>(model.poles.size())};
  for (int k = 0; k < kOrder / 2; ++k) {
    Complex residue = kTop;
    for (int m = 0; m < kOrder; ++m) residue *= m == k ? 1 : kTop / (pole(k) - pole(m));
    model.poles.push_back(pole(k));
    model.pulse.residues.push_back(residue);
  }
  for (Entry& entry : model.entries) {
    for (Term& term : entry.terms) term.residues.resize(model.poles.size());
  }
}

Model random_terms(int ports, int pairs, double gain, Dice& dice) {
  Model model;
  for (int i = 0; i < ports; ++i) model.reference_ohms.push_back(40 + 10 * i);
  model.poles.emplace_back(-0.05 * kTop);
  for (int k = 0; k < pairs; ++k) {
    const double frequency = kTop * dice.between(0.02, 1);
    model.poles.emplace_back(-frequency * dice.between(0.02, 0.3), frequency);
  }
  for (int n = 0; n < ports * ports; ++n) {
    model.entries.push_back({{random_term(model.poles, 0, gain / ports, dice)}, {}});
  }
  return model;
}

}  // namespace

Model constant_model(const std::vector<double>& reference_ohms,
                     const std::vector<double>& entries) {
  Model model;
  model.reference_ohms = reference_ohms;
  for (const double value : entries) model.entries.push_back({{{0, value, {}}}, {}});
  return model;
}

Model ideal_line(double ohms, double delay_s) {
  Model model = constant_model({ohms, ohms}, {0, 1, 1, 0});
  model.entry(0, 1).terms[0].delay_s = model.entry(1, 0).terms[0].delay_s = delay_s;
  return model;
}

Model series_impedance(double ohms, double henries) {
  // S21 = 100 / (100 + R + s L), and S11 = 1 - S21.
  Model model = constant_model({50, 50}, {1, 0, 0, 1});
  model.poles = {-(100 + ohms) / henries};
  for (Entry& entry : model.entries) {
    entry.terms[0].residues = {(1 - 2 * entry.terms[0].constant) * 100 / henries};
  }
  return model;
}

Model random_lumped_model(int ports, int pairs, unsigned seed) {
  Dice dice(seed);
  return random_terms(ports, pairs, 1, dice);
}

Model random_channel(int ports, int pairs, int taps, unsigned seed) {
  Dice dice(seed);
  Model model = random_terms(ports, pairs, 0.2, dice);
  const double gain = 0.2 / ports;
  for (Entry& entry : model.entries) {
    const double short_s = dice.between(0.01, 3) * kSpacingS;
    entry.terms.push_back(random_term(model.poles, short_s, gain, dice));
    entry.terms.push_back(
        random_term(model.poles, short_s + dice.between(0, taps) * kSpacingS, gain, dice));
    entry.taps.first = dice.between(0, 1) < 0.5 ? 0 : static_cast<int>(dice.between(0, 0.4) * taps);
    entry.taps.weights.resize(static_cast<std::size_t>(dice.between(0.5, 1) * taps) -
                              entry.taps.first);
    // Many faint reflections, and a strong one at each end.
    const double faint = gain / static_cast<double>(entry.taps.weights.size());
    for (double& weight : entry.taps.weights) weight = faint * dice.between(-1, 1);
    entry.taps.weights.front() = entry.taps.weights.back() = gain / 2;
  }
  add_pulse(model);
  return model;
}

}  // namespace snpice::test
