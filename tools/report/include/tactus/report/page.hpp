// One HTML file that needs no other: a verdict, a few figures, and then charts and tables.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <tactus/report.hpp>
#include <tactus/time.hpp>
#include <utility>
#include <variant>
#include <vector>

namespace tactus::report {

/// Its unit says how its numbers are written: a share of 0.5 is 50%.
struct Axis {
  enum class Unit : std::uint8_t { plain, nanoseconds, share };

  std::string title;
  Unit unit = Unit::plain;
  bool is_logarithmic = false;
};

/// Curves through points, each an x and a y.
struct Lines {
  struct Series {
    std::string name;
    std::vector<std::pair<double, double>> points;
  };

  Axis x;
  Axis y;
  std::vector<Series> series;
};

/// A bar for each label, on which the series are stacked.
struct Bars {
  struct Series {
    std::string name;
    std::vector<double> values;
  };

  Axis axis;
  std::vector<std::string> labels;
  std::vector<Series> series;
};

/// Spans of time in lanes, which the reader can zoom and drag.
struct Lanes {
  struct Span {
    std::size_t lane = 0;
    std::string label;
    /// Gives it its colour, and its entry in the legend.
    std::string kind;
    Time start;
    Time end;
    Time release = infinity;
    Time deadline = infinity;
  };

  std::vector<std::string> lanes;
  std::vector<Span> spans;
  /// What is in view at first, and what is shaded.
  std::pair<Time, Time> view;
  std::optional<std::pair<Time, Time>> shaded;
};

/// Row by row from the bottom. A value that is not a number is left blank.
struct Heat {
  Axis x;
  Axis y;
  Axis value;
  std::size_t width = 1;
  std::vector<double> values;
};

/// Points, which are routers, joined by links that have a value each.
struct Network {
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
    double value;
  };

  Axis value;
  std::vector<std::pair<double, double>> points;
  std::vector<Link> links;
};

/// A grid through time, which the reader can play. `Film` makes them.
struct Frames {
  struct Frame {
    Time time;
    /// Row by row from the top, each an index into `kinds`.
    std::vector<std::uint8_t> cells;
  };

  std::size_t width = 1;
  std::vector<std::string> kinds;
  std::vector<Frame> frames;
};

/// A table.
struct Rows {
  /// May be empty.
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows;
};

/// Add sections of your own before you write it.
struct Page {
  enum class Tone : std::uint8_t { good, bad, neutral };

  struct Section {
    std::string title;
    std::string note;
    std::variant<Lines, Bars, Lanes, Heat, Network, Rows, Frames> body;
  };

  std::string subject;
  Tone tone = Tone::neutral;
  std::string verdict;
  std::string reason;
  /// Labels and values.
  std::vector<std::pair<std::string, std::string>> figures;
  std::vector<Section> sections;

  /// All of its text is shown as text, whatever is in it.
  void write(std::ostream& out) const;
};

/// A verdict on the run's deadlines, and charts of its chains, its statistics and its profile.
[[nodiscard]] Page page_of(const Report& report);

class Timeline;

/// What a report cannot tell `add_run`.
struct RunDetails {
  /// The run's jobs, if they were observed.
  const Timeline* timeline = nullptr;
  /// These come after the run's charts, and before its own tables.
  std::vector<Page::Section> tables{};
  /// Whether it was stopped from outside, as by Ctrl-C.
  bool was_interrupted = false;
};

/// Completes a page of your own with the charts and tables that any run has. A page that has no
/// verdict yet gets one on the run's deadlines, with its figures.
void add_run(Page& page, const Report& report, const RunDetails& details = {});

}  // namespace tactus::report
