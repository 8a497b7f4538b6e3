// The process still dies of the signal, so that its parent learns the cause.
#include "fatal_signals.hpp"

#include <csignal>
#include <cstdlib>
#include <tactus/output_file.hpp>
#include <tuple>

namespace tactus::report {
namespace {

using SignalHandler = void (*)(int);

SignalHandler handler_of(int signal) {
  struct sigaction action{};
  sigaction(signal, nullptr, &action);
  return action.sa_handler;  // NOLINT(*-union-access)
}

void set_handler(int signal, SignalHandler handler) {
  struct sigaction action{};
  action.sa_handler = handler;  // NOLINT(*-union-access)
  action.sa_flags = SA_NODEFER;
  sigaction(signal, &action, nullptr);
}

void remove_drafts_and_die(int signal) {
  OutputFile::remove_drafts();
  set_handler(signal, SIG_DFL);
  std::ignore = std::raise(signal);
  // The first process of a container survives that.
  std::_Exit(128 + signal);
}

}  // namespace

FatalSignals::FatalSignals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU, SIGXFSZ}) {
    if (handler_of(signal) != SIG_DFL) continue;
    handled_.push_back(signal);
    set_handler(signal, remove_drafts_and_die);
  }
}

FatalSignals::~FatalSignals() {
  for (const int signal : handled_) {
    if (handler_of(signal) == remove_drafts_and_die) set_handler(signal, SIG_DFL);
  }
}

}  // namespace tactus::report
