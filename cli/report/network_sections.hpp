// The sections that the pages of a network share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/report/page.hpp"
#include "engine/analysis/connections.hpp"
#include "engine/data/network_data.hpp"

namespace snpice::report {

/// The entry S(to, from), with ports counted from 0.
struct Path {
  Eigen::Index to = 0;
  Eigen::Index from = 0;

  [[nodiscard]] std::string name() const;
  [[nodiscard]] Eigen::VectorXcd in(const NetworkData& network) const {
    return network.samples.row(to + network.ports() * from).transpose();
  }
};

/// One network, or two on the same frequencies to compare.
struct Subject {
  const NetworkData& first;
  std::string first_name;
  const NetworkData* model = nullptr;
  Connections connections;
  ArrayId frequencies = kNone;
};

/// Magnitude, phase and Smith chart of one entry at a time, and a map of all entries.
Section entry_section(Page& page, const Subject& subject);

/// Insertion loss, return loss and mode conversion, where throughs pair up into links.
std::optional<Section> mixed_mode_section(Page& page, const Subject& subject);

/// Impulse response and TDR, one driven port at a time.
std::optional<Section> time_section(Page& page, const Subject& subject);

}  // namespace snpice::report
