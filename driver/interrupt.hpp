// Ctrl-C, and the termination signal of batch systems, as an exception.
#pragma once

#include "engine/core/error.hpp"

namespace snpice {

class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

/// From now on SIGINT and SIGTERM ask the job to stop. A job that has not noticed within two
/// seconds, or that gets a second signal, ends there with status 1; since every file is written
/// atomically, that loses only the work in hand. Output to a closed pipe fails instead of ending
/// the job.
void catch_interrupts();

/// Throws Interrupted if such a signal came since the last call.
void throw_if_interrupted();

}  // namespace snpice
