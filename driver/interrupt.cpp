#include "driver/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <string_view>

namespace snpice {
namespace {

constexpr unsigned kGraceSeconds = 2;

// A signal handler can reach only globals.
std::atomic<bool> pending{false};

void give_up(int /*signal*/) {
  constexpr std::string_view kMessage = "\nsnpice: error: interrupted\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  _exit(1);
}

void ask_to_stop(int signal) {
  if (pending.exchange(true)) give_up(signal);
  alarm(kGraceSeconds);
}

void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void catch_interrupts() {
  handle(SIGINT, ask_to_stop);
  handle(SIGTERM, ask_to_stop);
  handle(SIGALRM, give_up);
  // Not ignored, since programs that a script starts would inherit that.
  handle(SIGPIPE, [](int /*signal*/) {});
}

void throw_if_interrupted() {
  if (!pending.load(std::memory_order_relaxed)) return;
  alarm(0);
  pending = false;
  throw Interrupted();
}

}  // namespace snpice
