#include "plugin/host/identify.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/error.hpp"

namespace snpice::host {
namespace {

Host identified;

[[noreturn]] void refuse(std::string_view why) {
  throw Error(fmt::format(
      "this ngspice is not one that the plugin knows ({}). It works in releases 39 to 46; look "
      "for a newer snpice",
      why));
}

/// The program and libraries in the process.
class LoadedObjects {
 public:
  LoadedObjects() { dl_iterate_phdr(add_object, this); }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  [[nodiscard]] bool hold(const void* address, std::size_t bytes) const {
    const auto start = reinterpret_cast<std::uintptr_t>(address);
    return std::ranges::any_of(segments_, [&](const Segment& segment) {
      return start >= segment.start && start <= segment.end && bytes <= segment.end - start;
    });
  }

  [[nodiscard]] bool hold_words(void* const* words, std::size_t count) const {
    return hold(static_cast<const void*>(words), count * sizeof(void*));
  }

  [[nodiscard]] bool hold_text(const char* address, std::string_view text) const {
    return hold(address, text.size() + 1) && std::memcmp(address, text.data(), text.size()) == 0 &&
           address[text.size()] == '\0';
  }

 private:
  struct Segment {
    std::uintptr_t start;
    std::uintptr_t end;
  };

  static int add_object(dl_phdr_info* object, std::size_t /*size*/, void* user) {
    auto& self = *static_cast<LoadedObjects*>(user);
    self.names_.emplace_back(object->dlpi_name);
    for (int n = 0; n < object->dlpi_phnum; ++n) {
      const auto& header = object->dlpi_phdr[n];
      if (header.p_type != PT_LOAD || (header.p_flags & PF_R) == 0) continue;
      const std::uintptr_t start = object->dlpi_addr + header.p_vaddr;
      self.segments_.push_back({start, start + header.p_memsz});
    }
    return 0;
  }

  std::vector<std::string> names_;
  std::vector<Segment> segments_;
};

/// Sets `core` and `stock` if `library` is a code model library in use that has `gain`.
void find_gain(void* library, const LoadedObjects& objects, Host& host) {
  auto* count = reinterpret_cast<int* (*)()>(dlsym(library, "CMdevNum"));
  auto* devices = reinterpret_cast<DeviceHead** (*)()>(dlsym(library, "CMdevs"));
  auto* core = reinterpret_cast<void* const** (*)()>(dlsym(library, "CMgetCoreItfPtr"));
  if (count == nullptr || devices == nullptr || core == nullptr || *core() == nullptr) return;
  for (int n = 0; n < *count(); ++n) {
    const DeviceHead* device = devices()[n];
    if (objects.hold(device, sizeof *device) && objects.hold_text(device->name, "gain")) {
      host.core = *core();
      host.stock = reinterpret_cast<void* const*>(device);
    }
  }
}

void find_stock_model(const LoadedObjects& objects, Host& host) {
  for (const std::string& name : objects.names()) {
    if (!name.ends_with("analog.cm")) continue;
    if (void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_NOLOAD)) {
      find_gain(library, objects, host);
      dlclose(library);
    }
  }
  if (host.stock == nullptr) {
    throw Error(
        "ngspice's own analog.cm is not loaded. Its start-up file, spinit, normally does that; "
        "put `codemodel` with the path of analog.cm before the line that loads snpice.cm");
  }
}

/// The table grows with most releases. Its three stream functions are one and the same function,
/// which marks the place of cm_get_path, two before them.
void read_function_table(const LoadedObjects& objects, Host& host) {
  constexpr std::size_t kWordsRead = 54;
  if (!objects.hold_words(host.core, kWordsRead)) refuse("it has no function table");
  for (const std::size_t entry : {45, 47, 48, 49}) {  // Releases 39; 40, 41; 42 to 44; 45, 46.
    void* const* streams = host.core + entry + 2;
    if (streams[0] != nullptr && streams[0] == streams[1] && streams[0] == streams[2]) {
      host.path_entry = entry;
      host.has_port_event = entry > 45;
      return;
    }
  }
  refuse("its function table differs");
}

template <class Info>
bool lists_gain_parameters(const LoadedObjects& objects, const void* table) {
  const auto* info = static_cast<const Info*>(table);
  return objects.hold(info, 3 * sizeof(Info)) && objects.hold_text(info[1].name, "gain") &&
         objects.hold_text(info[2].name, "out_offset") && info[1].may_be_absent == 1;
}

void read_tables(const LoadedObjects& objects, Host& host) {
  const auto& gain = *reinterpret_cast<const DeviceHead*>(host.stock);
  if (gain.connection_count != 2 || !objects.hold(gain.connections, 2 * sizeof(ConnectionInfo)) ||
      !objects.hold_text(gain.connections[1].name, "out")) {
    refuse("its connection tables differ");
  }
  host.has_new_values = lists_gain_parameters<NewParameterInfo>(objects, gain.parameters);
  if (!host.has_new_values && !lists_gain_parameters<OldParameterInfo>(objects, gain.parameters)) {
    refuse("its parameter tables differ");
  }
}

void read_routines(const LoadedObjects& objects, Host& host) {
  constexpr std::size_t kAfterHead = sizeof(DeviceHead) / sizeof(void*) + 1;  // DEVparam is null.
  // The routines that every stock model has, as bits by Slot.
  constexpr std::uint32_t kFilled = 0b10'1101'1001'0100'1111;
  constexpr std::size_t kMostWords = kAfterHead + 1 + kInstanceSize + 2 + 2 + 3;
  host.stock_words = kMostWords;
  while (!objects.hold_words(host.stock, host.stock_words)) --host.stock_words;
  if (host.stock_words < kAfterHead + kInstanceSize + 2) refuse("its devices are too small");

  host.first_slot = host.stock[kAfterHead] != nullptr ? kAfterHead : kAfterHead + 1;
  void* const* slots = host.stock + host.first_slot;
  for (unsigned slot = 0; slot < kInstanceSize; ++slot) {
    if ((slots[slot] != nullptr) != ((kFilled >> slot & 1U) != 0)) refuse("its routines differ");
  }
  const std::size_t at =
      host.first_slot + kInstanceSize + (slots[kInstanceSize] != nullptr ? 0 : 2);
  const auto size = [&](std::size_t word) -> std::size_t {
    const bool readable = word < host.stock_words && objects.hold(host.stock[word], sizeof(int));
    return readable ? *static_cast<const int*>(host.stock[word]) : 0;
  };
  const std::size_t instance_bytes = size(at);
  if (instance_bytes < offsetof(Instance, rest) || instance_bytes > sizeof(Instance) ||
      size(at + 1) != sizeof(Model)) {
    refuse("its instances or models differ in size");
  }
}

bool is_in_library(const void* address) {
  Dl_info object{};
  if (dladdr(address, &object) == 0) return false;
  void* library = dlopen(object.dli_fname, RTLD_NOW | RTLD_NOLOAD);
  if (library == nullptr) return false;
  const bool found = dlsym(library, "ngSpice_Init") != nullptr;
  dlclose(library);
  return found;
}

}  // namespace

void identify() {
  const LoadedObjects objects;
  Host host;
  find_stock_model(objects, host);
  read_function_table(objects, host);
  read_tables(objects, host);
  read_routines(objects, host);
  host.is_library = is_in_library(static_cast<const void*>(host.core));
  identified = host;
}

const Host& current() { return identified; }

}  // namespace snpice::host
