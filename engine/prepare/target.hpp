// What the response should be at every frequency from DC to the top of the band, and how well that
// is known. The fit, enforcement, the choice, the warnings, `check` and the fit for a deck's loads
// all measure against it.
//
//   at a sample           the sample, within its band: see band.hpp
//   at a glitch           what its neighbours say: see glitches.hpp
//   between the samples   a local interpolant, where the sweep is sparse: see between.hpp
//   under the first one   the way to the network at DC: see dc/dc_point.hpp
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/gain_profile.hpp"
#include "engine/analysis/two_terminal.hpp"
#include "engine/linear/error_norm.hpp"
#include "engine/model/summary.hpp"
#include "engine/options/options.hpp"
#include "engine/prepare/band.hpp"

namespace snpice {

struct Transients;

/// What is wrong with the data, as a warning for the user.
struct DataFlaw {
  std::string text;
  bool is_grave = false;  ///< Whether a part of the network is not known at all.
};

struct Target {
  FitOptions options;
  const Transients* transients = nullptr;  ///< The records behind data that came from waveforms.

  /// The file's own samples, on its references, without those that `flaws` name. Errors that a
  /// user reads are against these.
  std::shared_ptr<const NetworkData> samples;
  GainProfile gains;  ///< Of those.
  bool reciprocal = false;
  bool passive = false;  ///< Whether the model must be.
  bool is_power_network = false;
  std::optional<Mounting> mounting;  ///< Of a two-port that is one impedance.
  std::vector<DataFlaw> flaws;
  std::string dc_network;    ///< In words.
  double added_delay_s = 0;  ///< The samples are the file's, delayed by this.

  NetworkData points;                       ///< On the target's own references.
  std::vector<Eigen::Index> sample_points;  ///< Those that are samples above DC.
  Eigen::VectorXd doubts;                   ///< The error of each point that is no sound sample.
  std::optional<Eigen::MatrixXd> dc;        ///< It is a point only where the way there is known.
  std::vector<Complex> slow_poles;          ///< Under the band, for that way.

  // weigh() sets the rest from the above.

  ErrorBand band;
  double turns = 0;
  /// The RMS error to stop at, in the norms below: `tol`, or more where the data's own gain puts
  /// that out of reach, or less where loads will magnify it.
  double goal = 0;
  double file_goal = 0;  ///< The same for `samples`.
  ErrorNorm plain;       ///< Asks for `goal`, and for the user's weights.
  ErrorNorm banded;      ///< Asks for each point's band too.

  /// How many times less precise Z and Y are to be than those of a small part, whose poles are few.
  [[nodiscard]] double looseness() const;

  /// Such a part is read by its impedance, far more than by its S.
  [[nodiscard]] bool is_small_part() const { return looseness() == 1 && !gains.clearly_active; }

  /// The noise or doubt of the worst entry at each point.
  [[nodiscard]] Eigen::VectorXd noise() const;

  /// Its RMS over the samples, in the plain norm.
  [[nodiscard]] double rms_noise() const;
};

/// Throws FitError for data that is not a network's, or that the options do not suit. `data` must
/// outlive the result. Each step adds a line to `trace`.
Target prepare(const NetworkData& data, const FitOptions& options, std::vector<TraceLine>& trace,
               const Transients* transients = nullptr);

void weigh(Target& target);

/// Asks for at most these errors at the points, as far as their noise allows.
void narrow(Target& target, const Eigen::ArrayXd& allowed);

}  // namespace snpice
