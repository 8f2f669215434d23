// Port waveforms as a source of network data: CSV, or an ngspice raw file. docs/waveforms.md gives
// the formats.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "engine/data/network_data.hpp"
#include "engine/fit/options.hpp"

namespace snpice {

/// Starts the one warning that all waveforms get, which is no fault.
inline constexpr std::string_view kBandNote = "The excitation covers";

/// Whether a file that starts with these `bytes` holds waveforms.
bool looks_like_waveforms(std::string_view bytes);

struct Transients;

struct RecordedNetwork {
  /// On `FitOptions::waveform_ohms`, over the band that the excitation covers. A warning states it.
  NetworkData data;
  /// For `fit()`. Null unless the ports that were not driven were matched.
  std::shared_ptr<const Transients> transients;
};

/// Throws Error, naming the file, the place and the cause.
RecordedNetwork parse_waveforms(std::string bytes, const std::filesystem::path& name,
                                const FitOptions& options = {});

}  // namespace snpice
