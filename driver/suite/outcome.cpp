#include "driver/suite/outcome.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "engine/core/error.hpp"

namespace snpice {
namespace {

constexpr auto kStatusWords =
    std::to_array<std::string_view>({"passed", "failed", "error", "recorded"});

}  // namespace

std::string_view to_string(Status status) {
  return kStatusWords.at(static_cast<std::size_t>(status));
}

Outcome error_outcome(std::string deck, std::string message) {
  Outcome outcome;
  outcome.deck = std::move(deck);
  outcome.messages = {std::move(message)};
  return outcome;
}

nlohmann::ordered_json outcome_json(const Outcome& outcome) {
  return {{"deck", outcome.deck},         {"status", to_string(outcome.status)},
          {"messages", outcome.messages}, {"compared", outcome.compared},
          {"seconds", outcome.seconds},   {"log", outcome.log},
          {"overlay", outcome.overlay}};
}

Outcome outcome_of(const nlohmann::ordered_json& object) {
  const auto* word = std::ranges::find(kStatusWords, object.at("status").get<std::string>());
  if (word == kStatusWords.end()) throw Error("unknown status");
  return {.deck = object.at("deck").get<std::string>(),
          .status = static_cast<Status>(word - kStatusWords.begin()),
          .messages = object.at("messages").get<std::vector<std::string>>(),
          .compared = object.at("compared").get<int>(),
          .seconds = object.at("seconds").get<double>(),
          .log = object.at("log").get<std::string>(),
          .overlay = object.at("overlay").get<std::string>()};
}

}  // namespace snpice
