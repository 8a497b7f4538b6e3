// The page's content goes in as JSON, from which charts.js builds it without ever parsing any as
// HTML.
#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <ostream>
#include <tactus/report/page.hpp>

#include "page/blank_page.hpp"

namespace tactus::report {
namespace {

using PageJson = nlohmann::json;

constexpr int page_format = 1;
constexpr std::string_view data_mark = "{{data}}";

PageJson data_of(const Axis& axis) {
  constexpr std::array units{"plain", "ns", "share"};
  return {{"title", axis.title},
          {"unit", units.at(static_cast<std::size_t>(axis.unit))},
          {"log", axis.is_logarithmic}};
}

PageJson data_of(Time time) { return time.is_infinite() ? PageJson() : PageJson(time.count()); }

PageJson data_of(const std::pair<Time, Time>& range) {
  return PageJson::array({data_of(range.first), data_of(range.second)});
}

PageJson data_of(const Lines& chart) {
  PageJson series = PageJson::array();
  for (const auto& [name, points] : chart.series)
    series.push_back({{"name", name}, {"points", points}});
  return {{"kind", "lines"}, {"x", data_of(chart.x)}, {"y", data_of(chart.y)}, {"series", series}};
}

PageJson data_of(const Bars& chart) {
  PageJson series = PageJson::array();
  for (const auto& [name, values] : chart.series)
    series.push_back({{"name", name}, {"values", values}});
  return {
      {"kind", "bars"}, {"x", data_of(chart.axis)}, {"labels", chart.labels}, {"series", series}};
}

PageJson data_of(const Lanes& chart) {
  PageJson spans = PageJson::array();
  for (const auto& [lane, label, kind, start, end, release, deadline] : chart.spans) {
    spans.push_back({{"lane", lane},
                     {"label", label},
                     {"kind", kind},
                     {"start", data_of(start)},
                     {"end", data_of(end)},
                     {"release", data_of(release)},
                     {"deadline", data_of(deadline)}});
  }
  return {{"kind", "lanes"},
          {"lanes", chart.lanes},
          {"spans", spans},
          {"view", data_of(chart.view)},
          {"shaded", chart.shaded ? data_of(*chart.shaded) : PageJson()}};
}

PageJson data_of(const Heat& chart) {
  return {{"kind", "heat"},        {"x", data_of(chart.x)},
          {"y", data_of(chart.y)}, {"value", data_of(chart.value)},
          {"width", chart.width},  {"values", chart.values}};
}

PageJson data_of(const Network& chart) {
  PageJson links = PageJson::array();
  for (const auto& [from, to, value] : chart.links) links.push_back({from, to, value});
  return {{"kind", "network"},
          {"value", data_of(chart.value)},
          {"points", chart.points},
          {"links", links}};
}

/// A frame is its runs of like cells: a letter for the kind, and then the length if that is over 1.
PageJson data_of(const Frames& film) {
  PageJson frames = PageJson::array();
  for (const auto& [time, cells] : film.frames) {
    std::string runs;
    for (auto first = cells.begin(); first != cells.end();) {
      const auto end =
          std::find_if(first, cells.end(), [first](auto kind) { return kind != *first; });
      runs += static_cast<char>('a' + (*first % 26));
      if (end - first > 1) runs += std::to_string(end - first);
      first = end;
    }
    frames.push_back({{"time", data_of(time)}, {"runs", runs}});
  }
  const std::size_t cells = film.frames.empty() ? 0 : film.frames.front().cells.size();
  return {{"kind", "frames"},
          {"width", film.width},
          {"height", cells / std::max<std::size_t>(film.width, 1)},
          {"kinds", film.kinds},
          {"frames", frames}};
}

PageJson data_of(const Rows& table) {
  return {{"kind", "rows"}, {"header", table.header}, {"rows", table.rows}};
}

}  // namespace

void Page::write(std::ostream& out) const {
  constexpr std::array tones{"good", "bad", "neutral"};
  PageJson data{{"format", page_format},
                {"subject", subject},
                {"tone", tones.at(static_cast<std::size_t>(tone))},
                {"verdict", verdict},
                {"reason", reason},
                {"figures", PageJson::array()},
                {"sections", PageJson::array()}};
  for (const auto& [label, value] : figures)
    data["figures"].push_back({{"label", label}, {"value", value}});
  for (const Section& section : sections) {
    PageJson& entry = data["sections"].emplace_back(
        std::visit([](const auto& body) { return data_of(body); }, section.body));
    entry["title"] = section.title;
    entry["note"] = section.note;
  }

  const std::string_view blank = blank_page();
  const std::size_t mark = blank.find(data_mark);
  out << blank.substr(0, mark);
  // Only a '<' can end a script element early, and JSON has one only inside a string.
  for (const char letter : data.dump(-1, ' ', false, PageJson::error_handler_t::replace)) {
    if (letter == '<') {
      out << "\\u003c";
    } else {
      out.put(letter);
    }
  }
  out << blank.substr(mark + data_mark.size());
}

}  // namespace tactus::report
