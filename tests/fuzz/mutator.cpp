#include "tests/fuzz/mutator.hpp"

#include <unistd.h>

#include <array>
#include <cstdlib>
#include <fstream>
#include <random>
#include <set>

#include "engine/core/error.hpp"
#include "engine/data/number.hpp"
#include "tests/support/environment.hpp"

namespace snpice::test {
namespace {

constexpr std::size_t kLongestInput = 1U << 14U;
constexpr std::size_t kLargestCorpus = 400;

constexpr auto kAwkward = std::to_array<std::string_view>({"0",
                                                           "-0",
                                                           "1",
                                                           "-1",
                                                           "2",
                                                           "3",
                                                           "1e308",
                                                           "-1e308",
                                                           "1e99",
                                                           "1e-320",
                                                           "1e999",
                                                           "nan",
                                                           "-inf",
                                                           "1000",
                                                           "2147483647",
                                                           "4294967296",
                                                           "9223372036854775808",
                                                           "1,5",
                                                           ".",
                                                           "+",
                                                           "\n",
                                                           "\r",
                                                           "\t",
                                                           "\"",
                                                           "'",
                                                           "\\",
                                                           "\xFF\xFE",
                                                           "\xEF\xBB\xBF",
                                                           "\xC2",
                                                           ""});

std::size_t setting(const char* name, std::size_t otherwise) {
  const char* const given = std::getenv(name);
  return given != nullptr ? static_cast<std::size_t>(parse_number(given).value()) : otherwise;
}

class Mutator {
 public:
  Mutator(const std::vector<std::string>& seeds, const std::vector<std::string>& words)
      : corpus_(seeds), seeds_(seeds.size()), words_(words) {
    words_.insert(words_.end(), kAwkward.begin(), kAwkward.end());
  }

  std::string next() {
    std::string input = corpus_[below(below(2) == 0 ? seeds_ : corpus_.size())];
    for (std::size_t n = 1 + below(3); n > 0; --n) mutate(input);
    input.resize(std::min(input.size(), kLongestInput));
    return input;
  }

  void keep(const std::string& input) {
    if (corpus_.size() < kLargestCorpus) corpus_.emplace_back();
    corpus_[corpus_.back().empty() ? corpus_.size() - 1 : seeds_ + below(corpus_.size() - seeds_)] =
        input;
  }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }

  /// The start and length of the run around a random place that is free of `ends`.
  std::pair<std::size_t, std::size_t> piece(const std::string& text, const char* ends) {
    const std::size_t at = below(text.size() + 1);
    const std::size_t start = at == 0 ? 0 : text.find_last_of(ends, at - 1) + 1;
    return {start, std::min(text.find_first_of(ends, at), text.size()) - start};
  }

  void mutate(std::string& text) {
    const std::string& word = words_[below(words_.size())];
    const std::string& other = corpus_[below(corpus_.size())];
    const auto [token, token_length] = piece(text, " \t\n,:=()[]{}");
    const auto [line, line_length] = piece(text, "\n");
    const auto [other_line, other_length] = piece(other, "\n");
    const std::size_t at = below(text.size() + 1);
    switch (below(10)) {
      case 0:
        text.replace(at, below(2), 1, static_cast<char>(random_()));
        break;
      case 1:
        text.erase(at, 1 + below(8));
        break;
      case 2:
        text.resize(at);
        break;
      case 3:
        text.insert(at, word);
        break;
      case 4:
        text.erase(line, line_length + 1);
        break;
      case 5:
        text.insert(line, text.substr(line, line_length + 1));
        break;
      case 6:
        text.insert(line, other.substr(other_line, other_length + 1));
        break;
      default:
        text.replace(token, token_length, word);
    }
  }

  std::mt19937_64 random_{setting("SNPICE_FUZZ_SEED", 1)};
  std::vector<std::string> corpus_;
  std::size_t seeds_;
  std::vector<std::string> words_;
};

/// A message without what it quotes from the input.
std::string kind_of_message(std::string_view message) {
  std::string kind;
  for (const char c : message.substr(0, message.find('"'))) {
    if (c >= 'a' && c <= 'z') kind += c;
  }
  return kind;
}

}  // namespace

void fuzz(const std::vector<std::string>& seeds, const std::vector<std::string>& words,
          const std::function<void(const std::string&)>& reader) {
  for (const auto& seed : seeds) BOOST_TEST_REQUIRE(error_of([&] { reader(seed); }) == "no error");

  const auto latest = build_root() / ("fuzz-input-" + std::to_string(getpid()));
  BOOST_TEST_CHECKPOINT("the input is in " << latest);
  std::ofstream record(latest, std::ios::binary);
  Mutator mutator(seeds, words);
  std::set<std::string> refusals;
  const std::size_t rounds = setting("SNPICE_FUZZ_ROUNDS", 5000);
  std::size_t accepted = 0;
  for (std::size_t round = 0; round < rounds; ++round) {
    const std::string input = mutator.next();
    record.seekp(0) << input << std::flush;
    std::filesystem::resize_file(latest, input.size());
    try {
      reader(input);
      if (++accepted % 16 == 0) mutator.keep(input);
    } catch (const Error& error) {
      if (refusals.insert(kind_of_message(error.what())).second) mutator.keep(input);
    } catch (const std::exception& error) {
      BOOST_FAIL("reading " << latest << " threw: " << error.what());
    }
  }
  std::filesystem::remove(latest);
  BOOST_TEST_MESSAGE(accepted << " accepted, " << refusals.size() << " kinds of refusal");
  BOOST_TEST((accepted > rounds / 100 && accepted < rounds), accepted << " were accepted");
}

}  // namespace snpice::test
