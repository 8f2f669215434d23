// What the netlist says about a model.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "plugin/host/layout.hpp"

namespace snpice::host {

/// The text of parameter number `index`, or nothing where the netlist leaves it out.
std::optional<std::string_view> parameter_text(const Model& model, int index);

/// A copy that the host will free.
const char* copy_text(const char* text);

/// The whole `.model` line as ngspice parses it, or nothing where it cannot be found. The model's
/// circuit must be the current one.
std::string model_line(const Model& model);

/// The folder of the netlist that was read last; empty where there is none.
std::filesystem::path netlist_folder();

}  // namespace snpice::host
