// Traces as CSV, in the forms that spreadsheets and scripts save it.
#include <fmt/format.h>
#include <fmt/ostream.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <tactus/error.hpp>
#include <tactus/noc/trace.hpp>
#include <vector>

#include "config/rules.hpp"
#include "text/csv.hpp"
#include "text/file.hpp"
#include "text/nearest.hpp"

namespace tactus::noc {
namespace {

constexpr std::string_view mark = "# tactus-trace ";
constexpr std::string_view format_version = "1";
constexpr std::string_view last_line = "# end";
constexpr std::array<std::string_view, 6> column_names{"cycle", "source",    "destination",
                                                       "flits", "waits_for", "type"};
/// In the order of `PacketType`.
constexpr std::array<std::string_view, 5> type_names{"", "read_request", "read_reply",
                                                     "write_request", "write_reply"};
constexpr std::size_t needed_columns = 4;
constexpr std::size_t absent = SIZE_MAX;
/// At the default cycle time, model time ends not far beyond.
constexpr std::int64_t last_cycle = 1'000'000'000'000;

/// "Waits For" is waits_for.
std::string as_column_name(std::string_view cell) {
  std::string name{cell};
  for (char& letter : name)
    letter =
        letter == ' ' ? '_' : static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return name;
}

/// Many a word is two slips from "type", so that one allows only for a letter too many or too few.
bool is_slip_for(std::string_view name, std::size_t column) {
  const std::string_view known = column_names.at(column);
  if (known == "type") return name == "types" || name == "typ";
  return !text::did_you_mean_if_close(name, std::span{&known, 1}).empty();
}

}  // namespace

std::string_view to_string(PacketType type) {
  return type_names.at(static_cast<std::size_t>(type));
}

class TraceReader::Rows {
 public:
  Rows(const std::filesystem::path& file, std::uint32_t nodes)
      : lines_{file}, name_{file.string()}, nodes_{nodes} {}

  std::optional<TracedPacket> next() {
    while (const auto line = lines_.next()) {
      if (is_comment(*line)) continue;
      split(*line);
      if (cells_.empty()) continue;
      if (width_ > 0 || starts_the_packets()) return packet();
    }
    if (width_ == 0)
      refuse("it holds no packets; expected the header cycle,source,destination,flits");
    if (is_marked_) refuse("it was cut short, since its first line calls for the line # end");
    return std::nullopt;
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw SetupError{
        fmt::format("{}:{}: {}", name_, std::max<std::size_t>(lines_.number(), 1), cause)};
  }

  /// What Tactus wrote ends with a comment, so any other line that lacks its end was cut short.
  bool is_comment(std::string_view line) {
    const std::string_view text = text::trimmed(line.substr(0, line.find_last_not_of(",;") + 1));
    if (text.starts_with(mark)) {
      if (text.substr(mark.size()) != format_version)
        refuse(fmt::format("it has format {}, and this Tactus reads format {}",
                           text.substr(mark.size()), format_version));
      is_marked_ = true;
    }
    if (is_marked_ && !lines_.has_ended_line() && !text.empty() && text != last_line)
      refuse("the last line is cut short");
    if (text == last_line) is_marked_ = false;
    // Among the packets it needs its space, or a spreadsheet's #N/A would pass for one.
    return text == "#" || text.starts_with(width_ > 0 ? "# " : "#");
  }

  /// Leaves out the empty cells at the end.
  void split(std::string_view line) {
    if (width_ == 0) separator_ = text::separator_of(line);
    if (!text::split_row(line, separator_, cells_)) join_lines(line);
    written_ = cells_.size();
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
  }

  /// For a row with a line end in a quoted cell.
  void join_lines(std::string_view first) {
    const std::size_t number = lines_.number();
    for (joined_ = first; !text::split_row(joined_, separator_, cells_);) {
      const auto line = lines_.next();
      if (!line || joined_.size() > text::LineReader::max_line_bytes)
        throw SetupError{fmt::format("{}:{}: a quote is never closed", name_, number)};
      (joined_ += ' ') += *line;
    }
  }

  /// Columns of the user's own are passed over, but one that is nearly a missing one is a slip.
  void refuse_misspelt(std::size_t column) const {
    for (const std::string_view cell : cells_) {
      const std::string name = as_column_name(cell);
      if (std::ranges::count(column_names, name) > 0 || !is_slip_for(name, column)) continue;
      refuse(
          fmt::format("\"{}\" is not a column; did you mean {}?", cell, column_names.at(column)));
    }
  }

  /// Takes a header, or skips a title. Without a header, the columns have their usual order.
  bool starts_the_packets() {
    const auto is_known = [](std::string_view cell) {
      return std::ranges::count(column_names, as_column_name(cell)) > 0;
    };
    if (std::ranges::none_of(cells_, is_known)) {
      const bool is_packet = !cells_[0].empty() &&
                             cells_[0].find_first_not_of("+-.0123456789") == std::string_view::npos;
      if (is_packet && has_title_)
        refuse("expected the header cycle,source,destination,flits before it");
      has_title_ = !is_packet;
      if (is_packet) width_ = column_names.size();
      return is_packet;
    }

    columns_.fill(absent);
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const std::string name = as_column_name(cells_[i]);
      const auto column =
          static_cast<std::size_t>(std::ranges::find(column_names, name) - column_names.begin());
      if (column == column_names.size()) continue;
      if (std::exchange(columns_.at(column), i) != absent)
        refuse(fmt::format("the column {} is there twice", name));
    }
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (columns_.at(column) != absent) continue;
      refuse_misspelt(column);
      if (column < needed_columns)
        refuse(fmt::format("the column {} is missing", column_names.at(column)));
    }
    width_ = written_;
    return false;
  }

  TracedPacket packet() {
    if (cells_.size() > width_)
      refuse(fmt::format("it has {} cells, and there are {} columns", cells_.size(), width_));
    if (!lines_.has_ended_line() && written_ < fewest_written_ && count_ > 0)
      refuse("the last line is cut short");
    fewest_written_ = std::min(fewest_written_, written_);

    const std::int64_t last_node = std::int64_t{nodes_} - 1;
    TracedPacket packet{number(0, 0, last_cycle),
                        static_cast<std::uint32_t>(number(1, 0, last_node)),
                        static_cast<std::uint32_t>(number(2, 0, last_node)),
                        static_cast<int>(number(3, 1, max_flits))};
    if (packet.cycle < cycle_)
      refuse(fmt::format("time goes backwards, from cycle {} to {}", cycle_, packet.cycle));
    cycle_ = packet.cycle;
    if (const std::int64_t awaited = cell(4).empty() ? -1 : number(4, -1, INT64_MAX);
        awaited >= count_) {
      refuse(
          fmt::format("waits_for {} is not an earlier packet; this is number {}, counting from 0",
                      awaited, count_));
    } else if (awaited >= 0) {
      packet.waits_for = awaited;
    }
    const auto* const type = std::ranges::find(type_names, as_column_name(cell(5)));
    if (type == type_names.end())
      refuse(fmt::format("\"{}\" is not a type of packet{}", cell(5),
                         text::did_you_mean(cell(5), std::span{type_names}.subspan(1))));
    packet.type = static_cast<PacketType>(type - type_names.begin());
    ++count_;
    return packet;
  }

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return columns_.at(column) < cells_.size() ? cells_[columns_.at(column)] : std::string_view{};
  }

  [[nodiscard]] std::int64_t number(std::size_t column, std::int64_t least,
                                    std::int64_t most) const {
    const std::string_view written = cell(column);
    const std::string_view name = column_names.at(column);
    if (written.empty())
      refuse(fmt::format("{} is missing{}", name,
                         lines_.has_ended_line() ? "" : "; the last line is cut short"));
    const std::optional<std::int64_t> value = text::whole_number(written, separator_);
    if (!value || *value < least || *value > most)
      refuse(
          fmt::format("{} \"{}\" is not a whole number from {} to {}", name, written, least, most));
    return *value;
  }

  text::LineReader lines_;
  std::string name_;
  std::uint32_t nodes_;
  bool is_marked_ = false;  // From the first comment until the last.
  bool has_title_ = false;
  char separator_ = ',';
  std::array<std::size_t, column_names.size()> columns_{0, 1, 2, 3, 4, 5};
  std::size_t width_ = 0;  // Zero before the header.
  std::vector<std::string_view> cells_;
  std::string joined_;
  std::size_t written_ = 0;  // With the empty ones.
  std::size_t fewest_written_ = SIZE_MAX;
  std::int64_t cycle_ = 0;
  std::int64_t count_ = 0;
};

TraceReader::TraceReader(const std::filesystem::path& file, std::uint32_t nodes)
    : rows_{std::make_unique<Rows>(file, nodes)} {}

TraceReader::~TraceReader() = default;

std::optional<TracedPacket> TraceReader::next() { return rows_->next(); }

TraceWriter::TraceWriter(std::ostream& out) : out_{&out} {
  fmt::print(out, "{}{}\n{}\n", mark, format_version, fmt::join(column_names, ","));
}

void TraceWriter::write(const TracedPacket& packet) {
  fmt::print(*out_, "{},{},{},{},{},{}\n", packet.cycle, packet.source, packet.destination,
             packet.flits, packet.waits_for ? std::to_string(*packet.waits_for) : "",
             to_string(packet.type));
}

void TraceWriter::finish() { fmt::print(*out_, "{}\n", last_line); }

}  // namespace tactus::noc
