// Runs the program as a user's script would.
#pragma once

#include <sys/wait.h>

#include <cstdlib>
#include <nlohmann/json.hpp>
#include <string>

#include "support/scratch.hpp"

namespace tactus::test {

struct Finished {
  int status;
  std::string out;
  std::string err;

  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(out); }
};

inline Finished shell(const std::string& text) {
  const Scratch files;
  const std::string command =
      "{ " + text + "; } >" + files.path("out").string() + " 2>" + files.path("err").string();
  const int status = std::system(command.c_str());  // NOLINT(concurrency-mt-unsafe)
  return {WEXITSTATUS(status), contents(files.path("out")), contents(files.path("err"))};
}

/// `before` and `after` are shell text around the command, such as `taskset -c 0`.
inline Finished tactus(const std::string& arguments, const std::string& before = "",
                       const std::string& after = "") {
  return shell(before + " '" TACTUS_PROGRAM "' " + arguments + ' ' + after);
}

/// Shell text that waits until the process `pid` watches for SIGINT, or the background job has
/// ended. It watches by blocking SIGINT, SIGTERM, SIGURG and perhaps SIGHUP. Without SIGURG that
/// would not tell, since they are blocked while MPI starts too.
inline std::string once_it_watches(const std::string& pid) {
  return "until grep -qs '^SigBlk:.*40400[23]$' /proc/" + pid +
         "/status || ! test -e /proc/$!/fd/1; do sleep 0.01; done; ";
}

inline Finished interrupted_tactus(const std::string& arguments) {
  return tactus(arguments, "", "& " + once_it_watches("$!") + "sleep 0.1; kill -INT $!; wait $!");
}

}  // namespace tactus::test
