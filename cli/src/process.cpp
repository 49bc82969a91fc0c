#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <iostream>

#include "crossq/cli/program.hpp"
#include "crossq/model/text.hpp"

namespace crossq::cli {
namespace {

std::atomic<int> stop_signals = 0;

/// The first signals ask for what there is so far. Tools such as timeout send two at once, so
/// only a third ends the process.
void on_stop_signal(int signal) {
  if (++stop_signals >= 2) std::signal(signal, SIG_DFL);
}

std::string_view environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_terminal(int descriptor) {
  return isatty(descriptor) != 0 && environment_variable("TERM") != "dumb";
}

io::TerminalStyle style_of_stdout() {
  std::string locale;
  for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    if (locale.empty()) locale = model::lower_case(environment_variable(name));
  }
  return {.color = is_terminal(STDOUT_FILENO) && environment_variable("NO_COLOR").empty(),
          .unicode = locale.find("utf") != std::string::npos};
}

/// A bar on a terminal. Elsewhere only a sweep reports, with a line now and then, for a job's log.
class ProgressBar {
 public:
  void show(std::string_view stage, double done) {
    using namespace std::chrono_literals;
    const auto now = std::chrono::steady_clock::now();
    if (now - last_ < (!on_terminal_ ? 5000ms : is_shown_ ? 100ms : 400ms)) return;
    last_ = now;
    done = done > 0 ? std::min(done, 1.0) : 0;
    if (on_terminal_) {
      const std::string bar(static_cast<std::size_t>(done * 40), '#');
      std::cerr << fmt::format("\r{:<24.24} [{:.<40}] {:3.0f}%", stage, bar, 100 * done);
      is_shown_ = true;
    } else if (stage == "sweeping") {
      std::cerr << fmt::format("crossq: sweeping: {:.0f}% done\n", 100 * done);
    }
  }

  void clear() {
    if (is_shown_) std::cerr << fmt::format("\r{:79}\r", "");
    is_shown_ = false;
  }

 private:
  bool on_terminal_ = is_terminal(STDERR_FILENO);
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace

int run_process(const std::vector<std::string>& arguments, const ClusterConnector& connect) {
  stop_signals = 0;
  // Without SA_RESTART, so that a read of standard input wakes up too.
  struct sigaction action = {};
  action.sa_handler = on_stop_signal;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // a file past its quota is then an error like a full disk

  ProgressBar bar;
  const model::Control control{[] { return stop_signals > 0; },
                               [&](std::string_view stage, double done) { bar.show(stage, done); }};
  return run(arguments,
             {std::cout, std::cerr, style_of_stdout(), control, connect, [&] { bar.clear(); }});
}

}  // namespace crossq::cli
