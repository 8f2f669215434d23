#include <fstream>

#include "engine/core/types.hpp"
#include "engine/data/convert.hpp"
#include "engine/data/decode.hpp"
#include "engine/data/file_io.hpp"
#include "engine/data/number.hpp"
#include "engine/data/paths.hpp"
#include "tests/data/networks.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {

namespace fs = std::filesystem;

BOOST_AUTO_TEST_CASE(text_is_decoded_to_utf8) {
  BOOST_TEST(decode_text("caf\xE9\r\n\xC2\xB5\rx\r\r\n") == "caf\u00E9\n\u00B5\nx\n");
  BOOST_TEST(decode_text(std::string("\xFF\xFE\xA9\x03\x3D\xD8\x00\xDE", 8)) == "\u03A9\U0001F600");
  BOOST_TEST(decode_text("\xED\xA0\x80") == "\u00ED\u00A0\u0080");
  BOOST_TEST(excerpt("a\x1B[2J\xFF") == "\"a?[2J?\"");
  BOOST_TEST(excerpt(std::string(1000, 'x')).size() < 50);
}

BOOST_AUTO_TEST_CASE(numbers_are_read_whole_or_not_at_all) {
  BOOST_TEST(parse_number("+1,5d+2").value_or(0) == 150);
  BOOST_TEST(parse_number("0.5-100").value_or(0) == 0.5e-100);
  BOOST_TEST(parse_number("1e-999").value_or(1) == 0);
  BOOST_TEST(std::isinf(parse_number("1e999").value_or(0)));
  for (const char* bad :
       {"", "+", "+-1", "1e", "1.2.3", "1,000.5", "0x10", "1.0-2.0", "1 2", "5k"}) {
    BOOST_TEST(!parse_number(bad), bad);
  }
}

BOOST_AUTO_TEST_CASE(writing_replaces_a_file_and_keeps_its_links_and_mode) {
  ScratchFolder folder;
  const fs::path file = folder.write("file", "old");
  const fs::path link = folder.path() / "link";
  const auto mode = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(file, mode);
  fs::create_symlink("file", link);
  std::ifstream earlier_reader(file);
  write_file(link, "new");

  std::string seen;
  earlier_reader >> seen;
  BOOST_TEST(seen == "old");
  BOOST_TEST(read_file(file) == "new");
  BOOST_TEST((fs::is_symlink(link) && fs::status(file).permissions() == mode));
  BOOST_TEST(std::distance(fs::directory_iterator(folder.path()), {}) == 2);
  BOOST_TEST(contains(error_of([&] { refuse_overwriting(link, file); }), "it is an input"));
  BOOST_TEST(contains(error_of([&] { write_file(file / "x", ""); }), "cannot write"));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_read_is_refused_at_once) {
  ScratchFolder folder;
  const fs::path huge = folder.write("huge.s2p", "");
  fs::resize_file(huge, kLargestFileBytes + 1);  // Sparse, so it takes no room.
  BOOST_TEST(contains(error_of([&] { read_file(huge); }), "larger than the limit"));
  BOOST_TEST(contains(error_of([&] { read_file(folder.path()); }), "it is a folder"));
  BOOST_TEST(contains(error_of([&] { read_file(folder.path() / "gone"); }), "gone"));
}

BOOST_AUTO_TEST_CASE(names_that_lost_their_case_are_found) {
  ScratchFolder folder;
  const fs::path link = folder.write("deck/My Data/Link.S4P", "");
  const fs::path other = folder.write("work/Via.s2p", "");
  folder.write("work/my data/link.s4p", "");
  folder.write("deck/MY DATA/unrelated", "");
  const std::vector<fs::path> folders{folder.path() / "deck", folder.path() / "work"};
  BOOST_TEST(resolve_path("my data/link.s4p", folders) == link);
  BOOST_TEST(resolve_path("my data\\link.s4p", folders) == link);
  BOOST_TEST(resolve_path("via.s2p", folders) == other);
  BOOST_TEST(fs::equivalent(resolve_path("../work/via.s2p", folders), other));
  BOOST_TEST(contains(error_of([&] { resolve_path("none.s2p", folders); }), "deck\" or \""));

  const fs::path lower = folder.write("work/via.s2p", "");
  BOOST_TEST(contains(error_of([&] { resolve_path("via.s2p", folders); }), "is ambiguous"));
  BOOST_TEST(resolve_path("via.s2p", folders, NameCase::kKept) == lower);
  BOOST_TEST(resolve_path("Via.s2p", folders) == other);
}

BOOST_AUTO_TEST_CASE(conversions_invert_and_references_leave_the_network_alone) {
  const NetworkData data = random_network(3, 1);
  const NetworkData moved = renormalize(data, {0.1, 50, 300});
  for (const auto kind : {Parameter::kY, Parameter::kZ, Parameter::kG, Parameter::kH}) {
    const auto matrix = from_scattering(kind, data.s(0), data.reference_ohms).value();
    BOOST_TEST(to_scattering(kind, matrix, data.reference_ohms).value().isApprox(data.s(0), 1e-12));
    BOOST_TEST(from_scattering(kind, moved.s(0), moved.reference_ohms)->isApprox(matrix, 1e-9));
  }
  const Eigen::MatrixXcd open = Eigen::MatrixXcd::Identity(3, 3);
  BOOST_TEST(!from_scattering(Parameter::kZ, open, data.reference_ohms));
}

BOOST_AUTO_TEST_CASE(each_kind_of_wave_follows_its_definition) {
  const Complex reference(30, 40);
  const Complex load(70, -15);
  const auto one = [](Complex value) { return Eigen::MatrixXcd::Constant(1, 1, value); };
  for (const auto waves : {Waves::kTravelling, Waves::kPower, Waves::kPseudo}) {
    const Complex matched = waves == Waves::kPower ? std::conj(reference) : reference;
    const auto s = renormalize(one((load - matched) / (load + reference)), one(reference), waves,
                               std::vector{50.0});
    BOOST_TEST(std::abs(s.value()(0) - (load - 50.0) / (load + 50.0)) < 1e-14);
  }
}

}  // namespace snpice::test
