#include "driver/card.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/core/text.hpp"
#include "engine/data/decode.hpp"

namespace snpice {
namespace {

bool is_quote(char c) { return c == '"' || c == '\''; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// `line` up to its comment: a leading "*", or ";", "//" or " $" outside quotes. `quote` is the
/// open quote, if any, before the line and after it.
std::string_view without_comment(std::string_view line, char& quote) {
  if (quote == 0 && (line.starts_with('*') || line.starts_with('$'))) return {};
  for (std::size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    if (quote != 0) {
      if (c == quote) quote = 0;
    } else if (is_quote(c)) {
      quote = c;
    } else if (c == ';' || line.substr(k).starts_with("//") ||
               (c == '$' && is_blank(line[k - 1]))) {
      return trim(line.substr(0, k));
    }
  }
  return line;
}

/// Joins lines into cards. A statement goes on after a trailing "\\", or at a leading "+" even
/// past comments.
class CardBuilder {
 public:
  void add(std::string_view line, std::size_t number) {
    const bool glued = std::exchange(goes_on_, false);
    if (!glued) quote_ = 0;
    std::string_view text = without_comment(trim(line), quote_);
    goes_on_ = text.size() > 2 && text.ends_with("\\\\");
    if (goes_on_) text.remove_suffix(2);
    if (statement_ && (glued || text.starts_with('+'))) {
      extend(*statement_, line, glued ? "" : " ", text.substr(text.starts_with('+') ? 1 : 0));
    } else {
      start(line, text, number);
    }
  }

  std::vector<Card> take() { return std::move(cards_); }

 private:
  void start(std::string_view line, std::string_view text, std::size_t number) {
    Card card{.lines = {std::string(line)}, .text = std::string(text), .line = number};
    const std::string keyword = card.keyword();
    if (keyword == ".end") card = {.lines = {"*"}, .text = "", .line = number};
    in_script_ |= keyword == ".control";
    card.in_script = in_script_;
    in_script_ &= keyword != ".endc";
    if (!card.text.empty()) statement_ = cards_.size();
    cards_.push_back(std::move(card));
  }

  void extend(std::size_t statement, std::string_view line, std::string_view gap,
              std::string_view text) {
    Card& card = cards_[statement];
    for (std::size_t k = statement + 1; k < cards_.size(); ++k) {
      card.lines.push_back(std::move(cards_[k].lines.front()));
    }
    cards_.resize(statement + 1);
    card.lines.emplace_back(line);
    card.text.append(gap).append(text);
  }

  std::vector<Card> cards_;
  std::optional<std::size_t> statement_;
  char quote_ = 0;
  bool goes_on_ = false;
  bool in_script_ = false;
};

/// Where the word that starts at `at` ends.
std::size_t word_end(std::string_view text, std::size_t at) {
  if (text[at] == '=') return at + 1;
  if (is_quote(text[at]) || text[at] == '{') {
    const auto close = text.find(text[at] == '{' ? '}' : text[at], at + 1);
    return close == std::string_view::npos ? text.size() : close + 1;
  }
  return std::min(text.find_first_of(" \t,()=", at), text.size());
}

}  // namespace

std::string Card::keyword() const {
  return lower_case(std::string_view(text).substr(0, text.find_first_of(" \t")));
}

void Card::replace(std::string statement) {
  lines = {statement};
  text = statement.starts_with('*') ? "" : std::move(statement);
  edited = true;
}

std::vector<Card> parse_cards(std::string_view text, std::size_t first_line) {
  CardBuilder builder;
  for (std::size_t number = first_line; !text.empty(); ++number) {
    builder.add(take_line(text), number);
  }
  return builder.take();
}

std::vector<std::string> words_of(std::string_view statement) {
  constexpr std::string_view kGaps = " \t,()";
  std::vector<std::string> words;
  for (auto at = statement.find_first_not_of(kGaps); at != std::string_view::npos;) {
    const auto end = word_end(statement, at);
    words.emplace_back(statement.substr(at, end - at));
    at = statement.find_first_not_of(kGaps, end);
  }
  return words;
}

std::string unquote(std::string_view word) {
  const bool quoted = word.size() >= 2 && is_quote(word.front()) && word.back() == word.front();
  return std::string(quoted ? word.substr(1, word.size() - 2) : word);
}

}  // namespace snpice
