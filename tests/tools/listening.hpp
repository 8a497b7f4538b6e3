// The program in a process of its own, listening on a port that the system chose.
#pragma once

#include <csignal>
#include <future>
#include <regex>

#include "support/support.hpp"
#include "tools/program.hpp"

namespace tactus::test {

class Listening {
 public:
  /// `before` is shell text before the command, such as a launcher.
  explicit Listening(const std::string& arguments, const std::string& before = "")
      : run_{std::async(std::launch::async, [this, arguments, before] {
          return tactus(arguments, before,
                        "2>" + files_.path("err").string() + " & echo $! >" +
                            files_.path("pid").string() + "; wait $!");
        })} {}

  [[nodiscard]] std::string said() const { return contents(files_.path("err")); }

  [[nodiscard]] std::uint16_t port() const {
    std::string text;
    std::smatch found;
    EXPECT_TRUE(eventually([&] {
      text = said();
      return std::regex_search(text, found, std::regex{"listening on tcp:127.0.0.1:(\\d+)\n"});
    })) << text;
    return static_cast<std::uint16_t>(std::stoi(found[1]));
  }

  Finished wait() { return run_.get(); }

  Finished end() {
    EXPECT_TRUE(eventually([&] { return contents(files_.path("pid")).ends_with('\n'); }));
    kill(std::stoi(contents(files_.path("pid"))), SIGTERM);
    return wait();
  }

 private:
  Scratch files_;
  std::future<Finished> run_;
};

}  // namespace tactus::test
