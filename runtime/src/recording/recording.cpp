// A recording as text: one entry a line, words apart by blanks, and any awkward byte as %XX.
#include <fmt/format.h>
#include <fmt/ostream.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <fstream>
#include <system_error>
#include <tactus/error.hpp>
#include <tactus/output_file.hpp>
#include <tactus/recording.hpp>

#include "recording/recorded_run.hpp"

namespace tactus {
namespace {

using detail::Entry;
using detail::RecordedRun;
using detail::Tag;

constexpr std::string_view magic = "tactus-recording";
constexpr unsigned format_version = 1;
/// In the order of `Entry::Kind`.
constexpr std::array<std::string_view, 6> kind_names{"input",     "late", "discard",
                                                     "terminate", "send", "start"};

/// In quotes, so that nothing at all is a word too.
std::string escaped(std::string_view bytes) {
  std::string word = "\"";
  for (const char byte : bytes) {
    const bool is_plain = byte > ' ' && byte <= '~' && byte != '%' && byte != '"';
    word +=
        is_plain ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  }
  return word + '"';
}

std::string spelt(Tag tag) {
  return tag == detail::never ? "never" : fmt::format("{}:{}", tag.time.count(), tag.step);
}

std::string spelt(const Entry& entry) {
  using enum Entry::Kind;
  std::string line = fmt::format("{} {} {}", kind_names.at(static_cast<std::size_t>(entry.kind)),
                                 entry.model, spelt(entry.tag));
  if (entry.kind == input) line += fmt::format(" {} {}", entry.other, escaped(entry.bytes));
  if (entry.kind == late && entry.other == detail::from_removed) {
    line += " removed";
  } else if (entry.kind == late) {
    line += entry.other == detail::from_script ? " script" : fmt::format(" {}", entry.other);
  }
  if (entry.kind == late || entry.kind == send || entry.kind == start)
    line += ' ' + spelt(entry.then);
  return line;
}

class RecordingReader {
 public:
  RecordingReader(std::istream& text, std::string name) : text_{&text}, name_{std::move(name)} {}

  RecordedRun read() {
    read_heading();
    std::string kind = next_line();
    for (; kind == "model"; kind = next_line()) {
      if (number<std::size_t>(word()) != recorded_.models.size())
        refuse("the models are out of order");
      recorded_.models.push_back(
          {bytes(), {number<std::uint64_t>(word()), number<std::uint64_t>(word(), 16)}});
    }
    if (recorded_.models.empty()) refuse("expected a model");
    for (; kind != "end"; kind = next_line()) read_entry(kind);
    if (number<std::size_t>(word()) != recorded_.entries.size())
      refuse("entries are missing or were added");
    if (fetch_line()) refuse("there is more after the end");
    return std::move(recorded_);
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw SetupError{
        fmt::format("{}:{}: {}", name_, std::max<std::size_t>(line_number_, 1), cause)};
  }

  void read_heading() {
    if (!fetch_line() || word() != magic) {
      refuse(line_.find('\0') < 4 && line_.find('t') < 4
                 ? "it was saved as UTF-16, and a recording must stay ASCII"
                 : "this is not a recording");
    }
    if (const auto version = number<unsigned>(word()); version != format_version)
      refuse(fmt::format("it has format {}, and this Tactus reads format {}", version,
                         format_version));
    recorded_.seed = number<std::uint64_t>(value_of("seed"));
    const std::string_view anchor = value_of("anchor");
    recorded_.anchor =
        anchor == to_string(Anchor::schedule) ? Anchor::schedule : Anchor::completion;
    if (anchor != to_string(recorded_.anchor)) refuse("the anchor is schedule or completion");
    recorded_.end = time(value_of("until"));
    recorded_.couplings = number<std::uint64_t>(value_of("couplings"), 16);
    recorded_.observed = number<std::uint64_t>(value_of("observed"), 16);
  }

  void read_entry(std::string_view kind) {
    using enum Entry::Kind;
    const auto* const known = std::ranges::find(kind_names, kind);
    if (known == kind_names.end()) refuse(fmt::format("{} is not a kind of entry", escaped(kind)));
    Entry& entry = recorded_.entries.emplace_back();
    entry.kind = static_cast<Entry::Kind>(known - kind_names.begin());
    entry.model = model(word(), entry.kind == late);
    entry.tag = tag(word());
    if (entry.kind == input) {
      entry.other = number<std::uint32_t>(word());
      entry.bytes = bytes();
    } else if (entry.kind != discard && entry.kind != terminate) {
      if (entry.kind == late) {
        entry.other = sender(word());
      }
      const std::string_view then = word();
      entry.then = entry.kind == late && then == "never" ? detail::never : tag(then);
      if (entry.then <= entry.tag) refuse("its second step must come after its first");
    }
  }

  /// A line is as long as its value, but the first is not read on, for this may be no recording.
  bool read_line() {
    if (line_number_ > 0) return static_cast<bool>(std::getline(*text_, line_));
    constexpr std::size_t longest_first = 256;
    char byte = 0;
    while (line_.size() < longest_first && text_->get(byte) && byte != '\n') line_ += byte;
    return text_->good() || !line_.empty();
  }

  /// Skips blank lines. False at the end.
  bool fetch_line() {
    if (rest_.find_first_not_of(blanks) != std::string_view::npos)
      refuse("expected the end of the line, as LF or CR LF");
    while (read_line()) {
      rest_ = line_;
      if (++line_number_ == 1 && rest_.starts_with("\ufeff")) rest_.remove_prefix(3);
      if (rest_.find_first_not_of(blanks) != std::string_view::npos) return true;
    }
    if (text_->bad()) refuse("it cannot be read");
    rest_ = {};
    return false;
  }

  /// Returns its first word.
  std::string next_line() {
    if (!fetch_line()) refuse("it was cut short: the line `end` is missing");
    return std::string{word()};
  }

  std::string_view value_of(std::string_view key) {
    if (next_line() != key) refuse(fmt::format("expected {}", key));
    return word();
  }

  std::string_view word() {
    const std::size_t start = rest_.find_first_not_of(blanks);
    if (start == std::string_view::npos) refuse("the line is cut short");
    const std::string_view found = rest_.substr(start, rest_.find_first_of(blanks, start) - start);
    rest_.remove_prefix(start + found.size());
    return found;
  }

  template <class Number>
  [[nodiscard]] Number number(std::string_view written, int base = 10) const {
    Number value{};
    const auto [stop, error] = std::from_chars(written.begin(), written.end(), value, base);
    if (error != std::errc{} || stop != written.end() || written.starts_with('-'))
      refuse(fmt::format("{} is not a number in range", escaped(written)));
    return value;
  }

  [[nodiscard]] std::uint32_t model(std::string_view written, bool allows_observers) const {
    const auto id = number<std::uint32_t>(written);
    if (id >= recorded_.models.size() - (allows_observers ? 0 : 1))
      refuse(fmt::format("there is no model {}", id));
    return id;
  }

  [[nodiscard]] Time time(std::string_view written) const {
    return Duration::from_ns(number<std::int64_t>(written));
  }

  [[nodiscard]] std::uint32_t sender(std::string_view written) const {
    if (written == "script") return detail::from_script;
    return written == "removed" ? std::uint32_t{detail::from_removed} : model(written, false);
  }

  [[nodiscard]] Tag tag(std::string_view written) const {
    const std::size_t colon = written.find(':');
    if (colon == std::string_view::npos) refuse("expected a step, as NANOSECONDS:STEP");
    const Tag found{time(written.substr(0, colon)),
                    number<std::int64_t>(written.substr(colon + 1))};
    // Anchored at completion, a job that was due before the end can have a later step.
    const Time latest = recorded_.anchor == Anchor::schedule ? recorded_.end : infinity;
    if (found.time > latest || found.time.is_infinite() || found.step == INT64_MAX)
      refuse("the step is past the recording's end");
    return found;
  }

  std::string bytes() {
    std::string_view written = word();
    if (written.size() < 2 || !written.starts_with('"') || !written.ends_with('"'))
      refuse("expected text in quotes");
    std::string value;
    for (written = written.substr(1, written.size() - 2); !written.empty();) {
      const bool is_escape = written.front() == '%';
      if (is_escape && written.size() < 3) refuse("a % needs two hexadecimal digits");
      value += is_escape ? static_cast<char>(number<std::uint8_t>(written.substr(1, 2), 16))
                         : written.front();
      written.remove_prefix(is_escape ? 3 : 1);
    }
    return value;
  }

  static constexpr std::string_view blanks = " \t\r";

  std::istream* text_;
  std::string name_;
  std::size_t line_number_ = 0;
  std::string line_;
  std::string_view rest_;
  RecordedRun recorded_;
};

}  // namespace

Recording Recording::read(std::istream& text, const std::string& name) {
  return Recording{std::make_shared<RecordedRun>(RecordingReader{text, name}.read())};
}

Recording Recording::load(const std::filesystem::path& file) {
  std::ifstream text{file, std::ios::binary};
  if (!text)
    throw SetupError{file.string() + ": cannot be read: " + std::generic_category().message(errno)};
  return read(text, file.string());
}

void Recording::write(std::ostream& text) const {
  const RecordedRun& recorded = *run_;
  fmt::print(text, "{} {}\nseed {}\nanchor {}\nuntil {}\ncouplings {:x}\nobserved {:x}\n", magic,
             format_version, recorded.seed, to_string(recorded.anchor), recorded.end.count(),
             recorded.couplings, recorded.observed);
  for (std::size_t id = 0; const auto& [path, history] : recorded.models)
    fmt::print(text, "model {} {} {} {:x}\n", id++, escaped(path), history.jobs, history.digest);
  for (const Entry& entry : recorded.entries) text << spelt(entry) << '\n';
  fmt::print(text, "end {}\n", recorded.entries.size());
}

void Recording::save(const std::filesystem::path& file) const {
  OutputFile out{file};
  write(out.stream());
  out.finish();
}

std::vector<std::string> Recording::models() const {
  std::vector<std::string> paths(run_->models.size() - 1);
  for (std::size_t id = 0; id < paths.size(); ++id) paths[id] = run_->models[id].path;
  return paths;
}

Time Recording::end() const { return run_->end; }

}  // namespace tactus
