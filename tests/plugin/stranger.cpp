// stranger MODELS PLUGIN FAULT: loads the plugin after stranger_models.cpp, as ngspice would.
#include <dlfcn.h>

#include <cstdio>
#include <string_view>

int main(int count, char** arguments) {
  if (count != 4) return 2;
  if (std::string_view(arguments[3]) != "absent") {
    void* models = dlopen(arguments[1], RTLD_NOW);
    reinterpret_cast<void (*)(const char*)>(dlsym(models, "prepare"))(arguments[3]);
  }
  void* plugin = dlopen(arguments[2], RTLD_NOW);
  std::printf("%d devices\n", *reinterpret_cast<int* (*)()>(dlsym(plugin, "CMdevNum"))());
  return 0;
}
