#include "driver/hspice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "driver/block_lines.hpp"
#include "driver/netlist_text.hpp"
#include "driver/statement.hpp"
#include "engine/core/error.hpp"
#include "engine/core/text.hpp"

namespace snpice {
namespace {

constexpr int kMostCopies = 100;
constexpr int kLargestN = 100'000;

std::string upper_case(std::string text) {
  for (char& c : text) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
  return text;
}

int whole_number(const Statement::Setting& setting, int most) {
  const double value = parse_quantity(unquote(setting.value)).value_or(0);
  if (value < 1 || value > most || value != std::floor(value)) {
    throw Error(fmt::format("{}={}: it must be a whole number from 1 to {}",
                            upper_case(setting.name), setting.value, most));
  }
  return static_cast<int>(value);
}

/// Refuses the options that say what the data is, since ignoring one would change the circuit.
void refuse_other_data(const Statement& statement) {
  for (const char* source : {"fqmodel", "citifile", "rfmfile", "bnpfile"}) {
    if (statement.find(source) != nullptr && statement.find("tstonefile") == nullptr) {
      throw Error(
          fmt::format("{} is not supported; give the data as TSTONEFILE", upper_case(source)));
    }
  }
  const auto* mixed = statement.find("mixedmode");
  if (mixed != nullptr && parse_quantity(unquote(mixed->value)) != 0.0) {
    throw Error(
        "MIXEDMODE=1 is not supported; use single-ended data, or Touchstone 2 with "
        "[Mixed-Mode Order]");
  }
}

/// The top level, or the inside of one `.subckt`.
struct Scope {
  std::size_t parent = 0;
  std::multimap<std::string, std::size_t> models;  ///< S models' cards; `.if` allows several.
  std::map<std::string, std::string> strings;      ///< `.param name=str('text')`.
  std::set<std::string> arguments;                 ///< Parameters that each instance may set.
};

class Translator {
 public:
  Translator(Deck& deck, const DataFiles& files) : deck_(deck), files_(files) {}

  Translation run() {
    survey();
    for (const auto& [index, scope] : elements_) {
      at(index, [&, scope = scope](Card& card) { translate_element(card, scope); });
    }
    // ngspice would refuse the models that nothing uses.
    for (const Scope& scope : scopes_) {
      for (const auto& [name, index] : scope.models) {
        if (!ports_.contains(index)) comment_out(deck_.cards[index]);
      }
    }
    return result_;
  }

 private:
  /// An Error that already names its line.
  struct PlacedError : Error {
    using Error::Error;
  };

  template <class Action>
  void at(std::size_t index, const Action& action) {
    try {
      action(deck_.cards[index]);
    } catch (const PlacedError&) {
      throw;
    } catch (const Error& error) {
      throw PlacedError(fmt::format("{}: {}", deck_.place(deck_.cards[index]), error.what()));
    }
  }

  static void comment_out(Card& card) { card.replace("* " + one_line(card.text)); }

  void survey() {
    std::size_t scope = 0;
    for (std::size_t index = 0; index < deck_.cards.size(); ++index) {
      Card& card = deck_.cards[index];
      const std::string keyword = card.in_script ? "" : card.keyword();
      if (keyword == ".subckt") {
        scope = open_scope(scope, Statement(card.text));
      } else if (keyword == ".ends") {
        scope = scopes_[scope].parent;
      } else if (keyword == ".param") {
        note_strings(card, scopes_[scope]);
      } else if (keyword == ".model") {
        const auto words = Statement(lower_case(card.text)).words;
        if (words.size() > 2 && words[2] == "s") scopes_[scope].models.emplace(words[1], index);
      } else if (keyword.starts_with('x')) {
        awkward_pins_ |= std::ranges::any_of(Statement(card.text).words, is_xspice_syntax);
      } else if (keyword.starts_with('s')) {
        const Statement element(card.text);
        if (element.find("mname") != nullptr || element.find("fqmodel") != nullptr) {
          elements_.emplace_back(index, scope);
        }
      }
    }
  }

  std::size_t open_scope(std::size_t parent, const Statement& heading) {
    scopes_.emplace_back().parent = parent;
    for (const auto& setting : heading.settings) scopes_.back().arguments.insert(setting.name);
    return scopes_.size() - 1;
  }

  /// ngspice has no `str()`, so a card that holds nothing else is dropped.
  static void note_strings(Card& card, Scope& scope) {
    const auto settings = Statement(card.text).settings;
    for (const auto& setting : settings) {
      if (setting.is_string) scope.strings[setting.name] = unquote(setting.value);
    }
    if (!settings.empty() && std::ranges::all_of(settings, &Statement::Setting::is_string)) {
      comment_out(card);
    }
  }

  [[nodiscard]] std::string file_name(const Statement::Setting& setting, std::size_t scope) const {
    if (!setting.is_string || unquote(setting.value) != setting.value)
      return unquote(setting.value);
    const std::string name = lower_case(setting.value);
    for (;; scope = scopes_[scope].parent) {
      const Scope& here = scopes_[scope];
      if (here.strings.contains(name)) return here.strings.at(name);
      if (scope == 0 || here.arguments.contains(name)) break;
    }
    throw Error(fmt::format("TSTONEFILE=str({0}) needs a line .PARAM {0}=str('file')", name));
  }

  void note_ignored(const Statement& statement, const std::set<std::string>& used) {
    for (const auto& setting : statement.settings) {
      const std::string name = upper_case(setting.name);
      if (!used.contains(setting.name) && std::ranges::count(result_.ignored, name) == 0) {
        result_.ignored.push_back(name);
      }
    }
  }

  int translate_model(Card& card, std::size_t scope) {
    const Statement model(card.text);
    refuse_other_data(model);
    const auto* data = model.find("tstonefile");
    if (data == nullptr) throw Error(fmt::format("model {} has no TSTONEFILE", model.words[1]));
    const auto* given = model.find("n");
    const int ports = given != nullptr ? whole_number(*given, kLargestN) : 0;
    std::string name = file_name(*data, scope);
    if (ports > 0 && lower_case(name).ends_with(".s#p")) {
      name.replace(name.size() - 2, 1, std::to_string(ports));
    }
    const auto file = files_.find(name, deck_.files[card.file]);
    note_ignored(model, {"n", "tstonefile", "mixedmode"});
    card.replace(model_line(model.words[1], files_.spell(file)));
    return ports > 0 ? ports : files_.ports(file);
  }

  /// Translates the model at its first use, and returns its number of ports.
  int use_model(const std::string& name, std::size_t scope) {
    while (!scopes_[scope].models.contains(lower_case(name))) {
      if (scope == 0) throw Error(fmt::format("there is no .MODEL {} S", name));
      scope = scopes_[scope].parent;
    }
    int ports = 0;
    for (auto [model, end] = scopes_[scope].models.equal_range(lower_case(name)); model != end;
         ++model) {
      const std::size_t index = model->second;
      if (!ports_.contains(index)) {
        at(index, [&](Card& card) { ports_[index] = translate_model(card, scope); });
      }
      ports = ports_.at(index);
    }
    return ports;
  }

  void translate_element(Card& card, std::size_t scope) {
    const Statement element(card.text);
    refuse_other_data(element);
    const auto* model = element.find("mname");
    if (model == nullptr || element.words.empty())
      throw Error("an S-element needs a name and MNAME");
    const auto* copies = element.find("m");
    const auto lines = instance_lines({.name = element.words.front(),
                                       .nodes = {element.words.begin() + 1, element.words.end()},
                                       .model = unquote(model->value),
                                       .ports = use_model(unquote(model->value), scope),
                                       .copies = copies ? whole_number(*copies, kMostCopies) : 1,
                                       .shield_all = scope != 0 && awkward_pins_});
    note_ignored(element, {"mname", "m", "mixedmode"});
    card.replace(lines.front());
    card.lines = lines;
    ++result_.elements;
  }

  Deck& deck_;
  const DataFiles& files_;
  std::vector<Scope> scopes_{1};
  std::vector<std::pair<std::size_t, std::size_t>> elements_;  ///< Card and scope.
  std::map<std::size_t, int> ports_;                           ///< Of each translated model's card.
  bool awkward_pins_ = false;
  Translation result_;
};

}  // namespace

Translation translate_hspice(Deck& deck, const DataFiles& files) {
  return Translator(deck, files).run();
}

}  // namespace snpice
