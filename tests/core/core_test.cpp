#include <algorithm>
#include <chrono>
#include <filesystem>
#include <thread>
#include <vector>

#include "engine/core/error.hpp"
#include "engine/core/parallel.hpp"
#include "engine/core/text.hpp"
#include "engine/numerics/dense.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {

BOOST_AUTO_TEST_CASE(quantities_are_read_as_spice_reads_them) {
  BOOST_TEST(parse_quantity("2.5ns").value_or(0) == 2.5e-9, boost::test_tools::tolerance(1e-15));
  BOOST_TEST(parse_quantity("10Meg").value_or(0) == 1e7);
  BOOST_TEST(parse_quantity("10MHz").value_or(0) == 1e7);
  BOOST_TEST(parse_quantity("10M").value_or(0) == 1e-2);
  for (const char* bad : {"", "x", "1e", "1.2.3", "nan", "inf", "1e308t", "1 2"}) {
    BOOST_TEST(!parse_quantity(bad), bad);
  }
}

BOOST_AUTO_TEST_CASE(quantities_are_written_with_a_prefix) {
  BOOST_TEST(format_quantity(13.24e-9, "s") == "13.2 ns");
  BOOST_TEST(format_quantity(999.9e6, "Hz") == "1 GHz");
  BOOST_TEST(format_quantity(0, "Hz") == "0 Hz");
}

BOOST_AUTO_TEST_CASE(parallel_for_visits_each_item_once_and_passes_on_errors) {
  std::vector<int> visits(1000);
  parallel_ranges(1000, 64, [&](auto begin, auto end) {
    for (auto i = begin; i < end; ++i) ++visits[i];
  });
  BOOST_TEST(std::ranges::count(visits, 1) == 1000);
  const auto failing = [] { parallel_for(10, [](auto) { throw Error("stop"); }); };
  BOOST_TEST(error_of(failing) == "stop");
}

BOOST_AUTO_TEST_CASE(the_lowest_item_gives_the_error_even_if_it_fails_last) {
  const auto failing = [] {
    parallel_for(4, [](auto i) {
      if (i == 0) std::this_thread::sleep_for(std::chrono::milliseconds(20));
      throw Error(std::to_string(i));
    });
  };
  BOOST_TEST(error_of(failing) == "0");
}

BOOST_AUTO_TEST_CASE(a_team_runs_nested_loops_and_outlives_their_errors) {
  const ThreadTeam team;
  const auto failing = [] {
    parallel_for(8, [](auto i) {
      parallel_for(8, [i](auto j) {
        if (i == 5 && j == 3) throw Error("stop");
      });
    });
  };
  for (int round = 0; round < 200; ++round) {
    BOOST_TEST(error_of(failing) == "stop");
    std::vector<int> visits(63);
    parallel_for(7, [&](auto i) { parallel_for(9, [&](auto j) { ++visits[9 * i + j]; }); });
    BOOST_TEST(std::ranges::count(visits, 1) == 63);
  }
}

BOOST_AUTO_TEST_CASE(linear_algebra_leaves_no_thread_behind) {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(300, 200);
  const Eigen::MatrixXd r = qr_triangle(a);
  BOOST_TEST((r.transpose() * r - a.transpose() * a).norm() < 1e-10);
  const std::filesystem::directory_iterator threads("/proc/self/task");
  BOOST_TEST(std::distance(begin(threads), end(threads)) == 1);
}

}  // namespace snpice::test
