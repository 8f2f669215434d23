// The five functions that ngspice's `codemodel` command calls, in this order. In a host that cannot
// be identified the library has no devices.
#include <exception>

#include "plugin/device.hpp"
#include "plugin/host/console.hpp"
#include "plugin/host/identify.hpp"

namespace {

void* device = nullptr;
int device_count = 0;
int node_type_count = 0;
void* function_table = nullptr;  // The host writes here. The plugin has found the table already.

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): ngspice's names.
#pragma GCC visibility push(default)
extern "C" {

void* CMdevNum() {
  namespace host = snpice::host;
  device_count = 0;
  try {
    host::identify();
    device = snpice::plugin::touchstone_device();
    device_count = 1;
  } catch (const std::exception& error) {
    host::print(host::Severity::kError, error.what());
  }
  return &device_count;
}

void* CMdevs() { return static_cast<void*>(&device); }

void* CMudnNum() { return &node_type_count; }

void* CMudns() { return nullptr; }

void* CMgetCoreItfPtr() { return static_cast<void*>(&function_table); }
}
#pragma GCC visibility pop
// NOLINTEND(readability-identifier-naming)
