// The `touchstone` device: the routines that ngspice calls.
#pragma once

namespace snpice::plugin {

/// The descriptor to give the host, which must be identified.
void* touchstone_device();

}  // namespace snpice::plugin
