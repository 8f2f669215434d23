// The ngspice shared library, loaded at run time so that any release can stand in.
#pragma once

#include <ngspice/sharedspice.h>

#include <map>
#include <string>
#include <vector>

#include "driver/plot.hpp"

namespace snpice {

struct NgspiceLibrary {
  /// Opens `SNPICE_LIBNGSPICE`, or else the system's library, for the life of the process.
  NgspiceLibrary();

  decltype(&ngSpice_Init) init = nullptr;
  decltype(&ngSpice_Command) command = nullptr;
  decltype(&ngSpice_Circ) circuit = nullptr;
  char* (*input_path)(const char*) = nullptr;  ///< The header hides it behind a build option.
  decltype(&ngSpice_AllPlots) all_plots = nullptr;
  decltype(&ngSpice_AllVecs) all_vectors = nullptr;
  decltype(&ngGet_Vec_Info) vector = nullptr;
};

/// What the library tells of a plot only as its analysis starts.
struct PlotHeading {
  std::string title;
  std::string scale;
};

/// Copies the library's plots, oldest first. `headings` is by plot name. Vectors of another length
/// than their scale, such as a script's scalars, are left out.
std::vector<Plot> read_plots(const NgspiceLibrary& library,
                             const std::map<std::string, PlotHeading>& headings);

}  // namespace snpice
