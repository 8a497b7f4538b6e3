// This folder is a user's program, written against release 1.0 and its public headers alone. It
// uses every entry point. Later releases add to it, and must pass with what is here unchanged.
#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <tactus/tactus.hpp>
#include <vector>

namespace api {

// NOLINTBEGIN(*-using-namespace, *-unused-using-decls, *-global-names-in-headers)
using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
// NOLINTEND(*-using-namespace, *-unused-using-decls, *-global-names-in-headers)

/// Sends "0", "1" and so on, on the given terms.
class Ticker final : public tactus::Atomic {
 public:
  explicit Ticker(tactus::Next terms = tactus::after(1ms)) : terms_{terms} {}

  tactus::Output<std::string> out{this, "out"};
  int shed = 0;

 private:
  tactus::Next start() override { return terms_; }
  void output() const override { out.send(std::to_string(ticks_)); }
  tactus::Next internal() override {
    ++ticks_;
    if (discarded() || terminated()) ++shed;
    return terms_;
  }

  tactus::Next terms_;
  int ticks_ = 0;
};

/// Keeps what it gets, and sends it on at once.
class Echo final : public tactus::Atomic {
 public:
  tactus::Input<std::string> in{this, "in"};
  tactus::Output<std::string> out{this, "out"};
  std::vector<std::string> heard;

 private:
  tactus::Next external(tactus::Duration /*elapsed*/) override {
    heard.insert(heard.end(), in.begin(), in.end());
    return tactus::after(0s);
  }
  void output() const override {
    for (std::size_t i = told_; i < heard.size(); ++i) out.send(heard[i]);
  }
  tactus::Next internal() override {
    told_ = heard.size();
    return tactus::passive();
  }

  std::size_t told_ = 0;
};

/// A ticker that feeds an echo on another worker.
struct Pair {
  explicit Pair(tactus::Next terms = tactus::after(1ms))
      : ticker{top.add<Ticker>("ticker", terms)} {
    ticker.place_on(0);
    echo.place_on(1);
    top.connect(ticker.out, echo.in, 100us);
  }

  tactus::Coupled top{"top"};
  Ticker& ticker;
  Echo& echo = top.add<Echo>("echo");
};

class TemporaryFile {
 public:
  explicit TemporaryFile(const std::string& name, const std::string& text = "")
      : path{std::filesystem::temp_directory_path() / (std::to_string(getpid()) + name)} {
    std::ofstream{path} << text;
  }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile(TemporaryFile&&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  TemporaryFile& operator=(TemporaryFile&&) = delete;
  ~TemporaryFile() { unlink(path.c_str()); }

  std::filesystem::path path;
};

}  // namespace api
