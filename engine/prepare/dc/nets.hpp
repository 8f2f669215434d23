// At DC a passive part is a network of resistors. Its ports fall into nets that do not couple. A
// net either has a path to the reference, or floats: then equal voltages draw no current, so
// S v = v for the vector v that is 1 / sqrt R at the net's ports.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>
#include <vector>

namespace snpice {

using Net = std::vector<Eigen::Index>;  ///< Its ports.
using PairTest = std::function<bool(Eigen::Index, Eigen::Index)>;

/// A smaller coupling or leak in S is only the margin of passivity.
inline constexpr double kNoBranch = 1e-8;

/// The groups that `joined` makes of the numbers under `count`, by rising first member.
std::vector<Net> components(Eigen::Index count, const PairTest& joined);

/// The nets that the main links of `s` make, among those that `real` accepts. Conductors that share
/// a return path couple at DC too, but far more weakly than each passes to its own other end.
std::vector<Net> main_nets(const Eigen::MatrixXd& s, const PairTest& real);

/// The waves of equal voltages at the net's ports and none elsewhere, as a unit vector.
Eigen::VectorXd equal_volts(const Net& net, const std::vector<double>& ohms);

/// The nets in words: "ports 1 and 2 joined by 3.1 ohm; port 3 open". `deviations` are as in
/// DcEstimate, and give a resistance its interval where that is wide.
std::string describe_dc(const Eigen::MatrixXd& s, const std::vector<double>& reference_ohms,
                        const std::vector<Eigen::MatrixXd>& deviations = {});

}  // namespace snpice
