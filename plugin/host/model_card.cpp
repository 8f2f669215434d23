#include "plugin/host/model_card.hpp"

#include "plugin/host/identify.hpp"

namespace snpice::host {

std::optional<std::string_view> parameter_text(const Model& model, int index) {
  if (index < 0 || index >= model.parameter_count) return std::nullopt;
  const Parameter& parameter = *model.parameters[index];
  if (parameter.is_absent != 0 || parameter.values == nullptr) return std::nullopt;
  const char* text = parameter.values[0].text;
  return text != nullptr ? text : "";
}

const char* copy_text(const char* text) {
  return current().core_function<char*(const char*)>(kCoreCopyText)(text);
}

std::string model_line(const Model& model) {
  // For a model that already exists this only looks the name up, and needs no circuit or tables.
  using Find = char*(void*, const char*, ParsedModel**, void*);
  ParsedModel* parsed = nullptr;
  current().core_function<Find>(kCoreFindModel)(nullptr, model.name, &parsed, nullptr);
  if (parsed == nullptr || parsed->model != &model || parsed->card == nullptr) return {};
  const char* line = parsed->card[current().has_new_values ? 2 : 1];
  return line != nullptr && std::string_view(line).starts_with(".model") ? line : "";
}

std::filesystem::path netlist_folder() {
  const char* folder = current().core_function<const char*()>(current().path_entry)();
  if (folder == nullptr || *folder == '\0') return {};
  std::error_code failure;
  return std::filesystem::absolute(folder, failure);
}

}  // namespace snpice::host
