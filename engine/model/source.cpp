#include "engine/model/source.hpp"

#include <fmt/core.h>

#include <typeinfo>
#include <utility>

#include "engine/analysis/traits.hpp"
#include "engine/core/error.hpp"
#include "engine/core/text.hpp"
#include "engine/data/decode.hpp"
#include "engine/data/file_io.hpp"
#include "engine/data/lead.hpp"
#include "engine/fit/fit.hpp"
#include "engine/model/cache.hpp"
#include "engine/model/file.hpp"
#include "engine/waveform/waveforms.hpp"

namespace snpice {
namespace {

FittedModel saved_model(std::string bytes, const std::filesystem::path& file, FitOptions options) {
  FittedModel fitted = verified(parse_model(decode_text(std::move(bytes)), file));
  if (options.passive == Passivity::kOn && !fitted.summary.passive) {
    throw Error(
        fmt::format("{}: passive=\"on\" is given, but this saved model is not passive; fit "
                    "its data again with that option",
                    file.string()));
  }
  // What the model already fulfils is not ignored.
  const FitOptions defaults;
  if (options.passive == Passivity::kOn) options.passive = defaults.passive;
  if (options.tol == fitted.summary.tol) options.tol = defaults.tol;
  if (options.max_error >= fitted.summary.rms_error) options.max_error = defaults.max_error;
  if (fingerprint(options) != fingerprint(defaults)) {
    fitted.summary.warnings.emplace_back(
        "This is a saved model, so the fitting options given with it have no effect. Name its data "
        "file to fit again.");
  }
  return fitted;
}

/// An amplifier is wanted for its gain, so where its data is not causal the phase gives way.
/// Returns whether that was so.
bool make_amplifier_causal(NetworkData& data, const FitOptions& options) {
  if (options.passive == Passivity::kOn || !gain_profile(data).clearly_active) return false;
  const double lead_s = lead_time_s(data, options.max_error / 4);
  if (lead_s == 0) return false;
  data = delayed(std::move(data), lead_s);
  data.warnings.push_back(fmt::format(
      "This active device responds before it is driven, as after too much de-embedding, and no "
      "model can. So the model is of the data delayed by {}, as by a matched line of half that at "
      "each port. Its magnitudes are the file's, but its phases are not, and its error is measured "
      "against the delayed data.",
      format_quantity(lead_s, "s")));
  return true;
}

FitHistory fit_content(std::string bytes, const std::filesystem::path& file,
                       const FitOptions& options, const Progress& progress, bool keep_before) {
  auto [data, transients] =
      kind_of_content(bytes) == FileKind::kWaveforms
          ? parse_waveforms(std::move(bytes), file, options)
          : RecordedNetwork{data_of_content(std::move(bytes), file, options), {}};
  FitHistory history{.data = std::move(data), .before_enforcement = {}, .fitted = {}};
  for (bool last_try = transients != nullptr;; last_try = true) {
    try {
      history.fitted = fit(history.data, options, progress,
                           keep_before ? &history.before_enforcement : nullptr, transients.get());
      return history;
    } catch (const Error& error) {
      // A bad option, or the caller's own way to cancel.
      if (typeid(error) != typeid(Error)) throw;
      if (last_try || !make_amplifier_causal(history.data, options)) {
        throw Error(fmt::format("{}: {}", file.string(), error.what()));
      }
    }
  }
}

}  // namespace

std::string_view to_string(Origin origin) {
  if (origin == Origin::kFitted) return "fitted";
  return origin == Origin::kCached ? "cached" : "saved";
}

ObtainedModel obtain_model(const std::filesystem::path& file, const FitOptions& options,
                           const Progress& progress) {
  validate(options);
  std::string bytes = read_file(file);
  if (kind_of_content(bytes) == FileKind::kModel) {
    return {saved_model(std::move(bytes), file, options), Origin::kSaved};
  }
  Origin origin = Origin::kCached;
  const auto make = [&] {
    origin = Origin::kFitted;
    return fit_content(std::move(bytes), file, options, progress, false).fitted;
  };
  FittedModel fitted = cached(cache_folder(), cache_key(bytes, file, options), make, progress);
  return {std::move(fitted), origin};
}

FitHistory fit_anew(const std::filesystem::path& file, const FitOptions& options,
                    const Progress& progress) {
  validate(options);
  return fit_content(read_file(file), file, options, progress, true);
}

}  // namespace snpice
