// Finds out which ngspice has loaded the plugin. ngspice does not say, and its structures depend on
// its build options as well as its release, so the answer is read from the stock `gain` model in
// analog.cm, which was compiled with the same headers as the host.
#pragma once

#include <cstddef>

#include "plugin/host/layout.hpp"

namespace snpice::host {

struct Host {
  void* const* core = nullptr;   ///< Its function table, coreInfo_t.
  void* const* stock = nullptr;  ///< The descriptor of `gain`, as words.
  std::size_t stock_words = 0;
  std::size_t first_slot = 0;   ///< The word of Slot::kSetParameter.
  std::size_t path_entry = 0;   ///< Of cm_get_path in `core`.
  bool has_port_event = false;  ///< Release 40 on: see PortHead.
  bool has_new_values = false;  ///< Release 43 on: see NewParameterInfo.
  bool is_library = false;      ///< libngspice, whose output goes to its client.

  template <class Function>
  [[nodiscard]] Function* core_function(std::size_t entry) const {
    return reinterpret_cast<Function*>(core[entry]);
  }
  template <class Function>
  [[nodiscard]] Function* stock_routine(Slot slot) const {
    return reinterpret_cast<Function*>(stock[first_slot + slot]);
  }
};

/// Looks at the process and sets current(). Reads no memory that is not mapped.
/// Throws Error, saying what is wrong and what to do, for a host that it does not know.
void identify();

const Host& current();

}  // namespace snpice::host
