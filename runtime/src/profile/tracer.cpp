// Events are formatted straight into a buffer, since a trace can hold millions.
#include "profile/tracer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <ostream>
#include <ranges>

#include "profile/trace_layout.hpp"

namespace tactus::detail {
namespace {

constexpr std::size_t arrivals_per_job = 2;
constexpr std::size_t flush_bytes = std::size_t{1} << 16U;

/// For use inside a JSON string.
std::string json_text(std::string_view text) {
  const std::string quoted =
      nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  return quoted.substr(1, quoted.size() - 2);
}

}  // namespace

Track::Track(Time from, std::size_t jobs)
    : from_{from}, jobs_(jobs), arrivals_(arrivals_per_job * jobs) {
  jobs_.clear();
  arrivals_.clear();
}

Tracer::Tracer(const Plan& plan, const TraceOptions& trace)
    : senders_{plan.locations.size(),
               [&plan](auto add) {
                 for (const Wire& wire : plan.wires) {
                   if (wire.to != none) add(wire.to, Sender{wire.from, wire.delay});
                 }
               }},
      ranks_{plan.predicted_ranks} {
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    std::ranges::sort(senders_.of(models_.size()), {}, &Sender::id);
    models_.push_back(leaf.model);
  }
  const std::size_t workers = std::size_t{plan.workers} * plan.numbering.ranks;
  for (unsigned worker = 0; worker < plan.workers; ++worker)
    tracks_.emplace_back(trace.from, (trace.max_jobs + workers - 1) / workers);
}

namespace {

class TraceWriter {
 public:
  TraceWriter(const TraceContents& contents, std::ostream& out, Time cut)
      : contents_{&contents},
        out_{&out},
        names_(contents.models),
        layout_{contents.tracks, *contents.senders, contents.models, cut} {}

  void write(Time incomplete_from) {
    append(
        R"({{"displayTimeUnit":"ns","otherData":{{"tactus_format":1,"incomplete_from_ns":{}}},"traceEvents":[)"
        "\n"
        R"({{"ph":"M","pid":1,"name":"process_name","args":{{"name":"Tactus"}}}})",
        incomplete_from.is_infinite() ? "null" : std::to_string(incomplete_from.count()));
    for (std::size_t worker = 0; worker < layout_.slices.size(); ++worker) write_track(worker);
    append("\n]}}\n");
    flush();
  }

 private:
  using Job = Track::Job;

  using ArrowEnd = TraceLayout::ArrowEnd;

  template <class... Args>
  void append(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(fmt::appender{text_}, format, std::forward<Args>(args)...);
  }
  void flush() {
    out_->write(text_.data(), static_cast<std::streamsize>(text_.size()));
    text_.clear();
  }
  /// In microseconds, exactly.
  void append_time(std::string_view key, Duration time) {
    append(R"(,"{}":{}.{:03})", key, time.count() / 1000, time.count() % 1000);
  }

  void write_track(std::size_t worker) {
    const std::size_t per_rank = contents_->tracks.size() / contents_->ranks;
    const std::string rank =
        contents_->ranks > 1 ? fmt::format("rank {}, ", worker / per_rank) : "";
    append(
        ",\n"
        R"({{"ph":"M","pid":1,"tid":{},"name":"thread_name","args":{{"name":"{}worker {}"}}}})",
        worker + 1, rank, worker % per_rank);
    for (const TraceLayout::Slice& slice : layout_.slices[worker]) {
      write_slice(slice, worker);
      if (text_.size() > flush_bytes) flush();
    }
  }

  const std::string& name_of(ModelId id) {
    if (names_[id].empty()) {
      const std::string path = contents_->path_of(id);
      names_[id] = json_text(path.substr(path.find('.') + 1));
    }
    return names_[id];
  }

  void write_slice(const TraceLayout::Slice& slice, std::size_t worker) {
    const Job& job = *slice.job;
    const auto [state, is_new] = states_.try_emplace(job.state);
    if (is_new) state->second = json_text(job.state);
    const std::string_view kind = job.is_input ? "input" : "output";
    append(
        ",\n"
        R"({{"ph":"X","pid":1,"tid":{},"cat":"{}","name":"{}{}")",
        worker + 1, kind, name_of(job.id),
        job.outcome == Outcome::met ? "" : fmt::format(" ({})", to_string(job.outcome)));
    append_time("ts", slice.start);
    append_time("dur", slice.end - slice.start);
    append(R"(,"args":{{"state":"{}","optional":{},"outcome":"{}")", state->second, job.optional,
           to_string(job.outcome));
    if (job.is_slice) append(R"(,"preempted":{})", job.is_preempted);
    append_time("release_us", job.release);
    if (slice.start != job.start) append_time("start_us", job.start);
    if (!job.deadline.is_infinite()) append_time("deadline_us", job.deadline);
    append("}}}}");
    for (const ArrowEnd& point :
         std::ranges::equal_range(layout_.arrow_ends, &job, {}, &ArrowEnd::job)) {
      append(
          ",\n"
          R"({{"ph":{},"pid":1,"tid":{},"cat":"message","name":"message","id":{})",
          point.is_head ? R"("f","bp":"e")" : R"("s")", worker + 1, point.arrow + 1);
      append_time("ts", slice.start);
      append("}}");
    }
  }

  const TraceContents* contents_;
  std::ostream* out_;
  fmt::memory_buffer text_;
  std::vector<std::string> names_;  // By model, once they are needed.
  std::map<std::string_view, std::string> states_;
  TraceLayout layout_;
};

}  // namespace

void write_trace(const TraceContents& contents, std::ostream& out) {
  // All tracks end together, unless that would leave them empty.
  const auto has_earlier = [&contents](const Track& track) {
    return !track.jobs().empty() && track.jobs().front().tag.time < contents.full_at;
  };
  const Time cut = std::ranges::any_of(contents.tracks, has_earlier) ? contents.full_at : infinity;
  TraceWriter{contents, out, cut}.write(contents.full_at);
}

Time Tracer::full_at() const {
  return std::ranges::min(tracks_ | std::views::transform(&Track::full_at));
}

Time Tracer::write(std::ostream& out) const {
  write_trace({tracks_, &senders_, models_.size(),
               [this](std::uint32_t model) { return path_of(model); }, ranks_, full_at()},
              out);
  return full_at();
}

}  // namespace tactus::detail
