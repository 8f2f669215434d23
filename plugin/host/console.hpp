// Lines for the user: on the terminal of the ngspice program, or to the client of libngspice.
#pragma once

#include <cstdint>
#include <string_view>

#include "plugin/host/layout.hpp"

namespace snpice::host {

enum class Severity : std::uint8_t { kNote, kProgress, kWarning, kError };

/// Prints "snpice: error: text" on the process's own streams; for when there is no circuit.
void print(Severity severity, std::string_view text);

/// Prints "snpice: error: model: text". `circuit` is the host's CKTcircuit that has `model`.
void tell(void* circuit, const Model& model, Severity severity, std::string_view text);

/// The device's model function. The device stamps the matrix itself, so only `tell` comes here.
void deliver_message(void* /*unused*/);

}  // namespace snpice::host
