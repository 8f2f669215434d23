#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "cli/commands.hpp"
#include "cli/findings.hpp"
#include "cli/report/network_pages.hpp"
#include "driver/block_lines.hpp"
#include "driver/netlist_text.hpp"
#include "engine/analysis/one_path.hpp"
#include "engine/core/text.hpp"
#include "engine/data/decode.hpp"
#include "engine/data/file_io.hpp"
#include "engine/store/saved_model.hpp"
#include "engine/store/source.hpp"

namespace snpice::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::array kGradeWords{"good", "doubtful", "bad"};

/// Two lines to paste. A name that a netlist cannot hold gives way to one that it can, with a note.
std::string netlist_lines(const fs::path& file, std::string_view network, Findings& findings) {
  std::string name = file.lexically_normal().generic_string();
  if (!fits_in_quotes(name)) {
    name = plain_file_name(file.filename().string());
    findings.overview.notes.push_back(fmt::format(
        "ngspice may misread this file's path. Copy or link it as {} beside the netlist.", name));
  }
  if (!fits_in_quotes(network)) {
    network = "";
    findings.overview.notes.emplace_back(
        "A netlist cannot hold this choice of network. Give its number there.");
  }
  std::string model = lower_case(plain_file_name(file.stem().string()));
  std::ranges::replace_if(
      model, [](char c) { return c == '.' || c == '-'; }, '_');
  if (model.empty() || model.front() < 'a' || model == "gnd") model.insert(0, "block_");
  std::string nodes;
  for (const auto& node : findings.nodes) nodes += (nodes.empty() ? "" : " ") + node;
  return fmt::format("A1 [{}] {}\n{}", nodes, model, model_line(model, name, network));
}

void show(const report::Overview& overview, const std::string& netlist, Console& console) {
  console.say(overview.verdict + '\n');
  for (const auto& [label, value] : overview.facts)
    console.say(fmt::format("  {:<18}{}", label, value));
  console.say("\nFor a netlist:\n" + netlist);
  if (!overview.notes.empty()) console.say("");
  for (const auto& note : overview.notes) console.warn(note);
}

int check_file(const Arguments& arguments, Console& console) {
  const fs::path& file = arguments.operand;
  FitOptions options = fit_options(arguments);
  const auto page = arguments.output("report");
  std::string bytes = read_file(file);
  const bool is_model = kind_of_content(bytes) == FileKind::kModel;
  FittedModel fitted;
  NetworkData data;
  if (is_model) {
    fitted = verified(parse_model(decode_text(std::move(bytes)), file));
  } else {
    data = data_of_content(std::move(bytes), file, options);
    if (std::exchange(options.symmetric, false)) data = completed(std::move(data));
  }
  Findings findings = is_model ? examine_model(file, fitted) : examine_data(file, data, options);
  const std::string netlist = netlist_lines(file, options.network, findings);
  report::Overview& overview = findings.overview;
  show(overview, netlist, console);

  Json result{{"file", file.string()},
              {"kind", is_model ? "model" : "data"},
              {"grade", kGradeWords.at(static_cast<std::size_t>(overview.grade))},
              {"verdict", overview.verdict}};
  result.update(findings.figures);
  result.update({{"netlist", netlist}, {"warnings", overview.notes}, {"files", Json::array()}});
  if (page) {
    overview.facts.emplace_back("For a netlist", netlist);
    write_file(*page,
               is_model ? report::model_page(overview, fitted) : report::data_page(overview, data));
    console.say("Wrote " + page->string());
    result["files"].push_back(page->string());
  }
  console.result(result);
  return kSuccess;
}

}  // namespace

Command check_command() {
  auto options = with_fit_flags({});
  std::erase_if(options, [](const Option& flag) {
    return flag.name != "tol" && flag.name != "z0" && flag.name != "network" && flag.name != "dc" &&
           flag.name != "symmetric";
  });
  options.insert(options.begin(), {"report", "FILE", "Write an HTML page with plots"});
  return {
      .name = "check",
      .summary = "Describe and grade a data file or a saved model",
      .operand = "FILE",
      .operand_help = "A Touchstone, CITIfile, MDIF or RFM file, waveforms or a saved model",
      .options = options,
      .example = "snpice check Backplane.s4p\nsnpice check Backplane.s4p --report backplane.html",
      .run = check_file};
}

}  // namespace snpice::cli
