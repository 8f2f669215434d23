// A stand-in for the analog.cm of some other ngspice: like release 46's, but for one chosen fault.
#include <array>
#include <cstring>
#include <string_view>

#include "plugin/host/layout.hpp"

namespace {

using snpice::host::ConnectionInfo;
using snpice::host::DeviceHead;
using snpice::host::Instance;
using snpice::host::kInstanceSize;
using snpice::host::Model;
using snpice::host::NewParameterInfo;

constexpr int kFirstSlot = 18;

std::array<void*, 70> table;
std::array<void*, 64> gain;
std::array<ConnectionInfo, 2> connections;
std::array<NewParameterInfo, 3> parameters;
int instance_bytes = sizeof(Instance);
int model_bytes = sizeof(Model);
int count = 1;
void* table_address = static_cast<void*>(table.data());
void* gain_address = static_cast<void*>(gain.data());

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): ngspice's names.
extern "C" {

void* CMdevNum() { return &count; }
void* CMdevs() { return static_cast<void*>(&gain_address); }
void* CMgetCoreItfPtr() { return static_cast<void*>(&table_address); }

void prepare(const char* chosen) {
  const std::string_view fault = chosen;
  for (void*& entry : table) entry = static_cast<void*>(&entry);
  const int streams = fault == "table" ? 55 : 51;
  table[streams + 1] = table[streams + 2] = table[streams];

  connections[1].name = fault == "connections" ? nullptr : "out";
  parameters[1].name = "gain";
  parameters[1].may_be_absent = 1;
  parameters[2].name = "out_offset";
  DeviceHead head{};
  head.name = "gain";
  head.connection_count = 2;
  head.connections = connections.data();
  head.parameters = fault == "parameters" ? nullptr : parameters.data();
  std::memcpy(static_cast<void*>(gain.data()), &head, sizeof head);

  for (const int slot : {0, 1, 2, 3, 6, 8, 11, 12, 14, 15, 17}) {
    gain[kFirstSlot + slot + (fault == "routines" && slot > 3 ? 1 : 0)] = &count;
  }
  if (fault == "size") model_bytes += 8;
  gain[kFirstSlot + kInstanceSize] = &instance_bytes;
  gain[kFirstSlot + kInstanceSize + 1] = &model_bytes;
}
}
// NOLINTEND(readability-identifier-naming)
