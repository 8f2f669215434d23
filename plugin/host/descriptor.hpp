// The description of a device that ngspice takes from a code model library.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "plugin/host/layout.hpp"

namespace snpice::host {

/// A routine that takes the place of the stock one.
struct Routine {
  template <class Function>
  Routine(Slot place, Function* function)
      : slot(place), address(reinterpret_cast<void*>(function)) {}

  Slot slot;
  void* address;
};

/// A copy of the stock descriptor, made into a device with one vector of conductance ports and
/// with text parameters. The host must be identified. The result lasts as long as the process.
void* describe_device(const char* name, const char* description,
                      const std::vector<std::string>& parameter_names,
                      std::initializer_list<Routine> routines);

}  // namespace snpice::host
