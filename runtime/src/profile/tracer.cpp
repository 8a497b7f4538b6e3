// A message does not carry the job that sent it. That is found here, from the delay of its wire.
#include "profile/tracer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <ostream>
#include <ranges>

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
    : senders_{plan.locations.size(), [&plan](auto add) {
                 for (const Wire& wire : plan.wires) {
                   if (wire.to != none) add(wire.to, Sender{wire.from, wire.delay});
                 }
               }} {
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    std::ranges::sort(senders_.of(models_.size()), {}, &Sender::rank);
    models_.push_back(leaf.model);
  }
  for (unsigned worker = 0; worker < plan.workers; ++worker)
    tracks_.emplace_back(trace.from, (trace.max_jobs + plan.workers - 1) / plan.workers);
}

class Tracer::Writer {
 public:
  Writer(const Tracer& tracer, std::ostream& out)
      : tracer_{&tracer},
        out_{&out},
        names_(tracer.models_.size()),
        outputs_{tracer.models_.size(), [&tracer](auto add) {
                   for (const Track& track : tracer.tracks_) {
                     for (const Job& job : track.jobs_) {
                       if (!job.is_input && job.outcome != Outcome::discarded) add(job.rank, &job);
                     }
                   }
                 }} {}

  void write(Time incomplete_from, Time cut) {
    append(
        R"({{"displayTimeUnit":"ns","otherData":{{"tactus_format":1,"incomplete_from_ns":{}}},"traceEvents":[)"
        "\n"
        R"({{"ph":"M","pid":1,"name":"process_name","args":{{"name":"Tactus"}}}})",
        incomplete_from.is_infinite() ? "null" : std::to_string(incomplete_from.count()));
    for (const Track& track : tracer_->tracks_) find_arrows(track, cut);
    std::ranges::sort(ends_);
    for (std::size_t worker = 0; worker < tracer_->tracks_.size(); ++worker)
      write_track(worker, cut);
    append("\n]}}\n");
    flush();
  }

 private:
  using Job = Track::Job;

  struct ArrowEnd {
    const Job* job;
    std::size_t arrow;
    bool is_head;

    friend auto operator<=>(const ArrowEnd&, const ArrowEnd&) = default;
  };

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

  /// The last computation that was in time to send it. One that is anchored at its completion sends
  /// for a later time than its own, so an exact match is only preferred.
  [[nodiscard]] const Job* sender_of(const Track::Arrival& arrival, const Job& taker) const {
    if (arrival.source >= names_.size()) return nullptr;
    const std::span outputs = outputs_.of(arrival.source);
    const Job* found = nullptr;
    for (const Sender& wire : std::ranges::equal_range(tracer_->senders_.of(taker.rank),
                                                       arrival.source, {}, &Sender::rank)) {
      const Time sent = arrival.time - wire.delay;
      const auto after = std::ranges::partition_point(
          outputs, [&](const Job* job) { return job->time <= sent && job->start <= taker.start; });
      if (after != outputs.begin() && (found == nullptr || after[-1]->time == sent))
        found = after[-1];
    }
    return found;
  }

  void find_arrows(const Track& track, Time cut) {
    for (const Track::Arrival& arrival : track.arrivals_) {
      if (arrival.job >= track.jobs_.size() || track.jobs_[arrival.job].time >= cut) continue;
      const Job& taker = track.jobs_[arrival.job];
      const Job* const sender = sender_of(arrival, taker);
      if (sender == nullptr) continue;
      const std::size_t arrow = ends_.size() / 2;
      ends_.insert(ends_.end(), {{sender, arrow, false}, {&taker, arrow, true}});
    }
  }

  void write_track(std::size_t worker, Time cut) {
    append(
        ",\n"
        R"({{"ph":"M","pid":1,"tid":{},"name":"thread_name","args":{{"name":"worker {}"}}}})",
        worker + 1, worker);
    std::vector<const Job*> jobs;
    for (const Job& job : tracer_->tracks_[worker].jobs_) {
      if (job.time < cut) jobs.push_back(&job);
    }
    // At one time, as in logical mode, outputs go before the inputs that they cause.
    std::ranges::sort(jobs, {}, [](const Job* job) {
      return std::tuple{job->start, job->end, job->is_input, job};
    });
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      // A computation's end takes in a transition that may have come after other jobs.
      write_job(*jobs[i], worker,
                std::min(jobs[i]->end, i + 1 < jobs.size() ? jobs[i + 1]->start : infinity));
      if (text_.size() > flush_bytes) flush();
    }
  }

  const std::string& name_of(std::uint32_t rank) {
    if (names_[rank].empty()) {
      const std::string path = tracer_->models_[rank]->path();
      names_[rank] = json_text(path.substr(path.find('.') + 1));
    }
    return names_[rank];
  }

  void write_job(const Job& job, std::size_t worker, Duration end) {
    const auto [state, is_new] = states_.try_emplace(job.state);
    if (is_new) state->second = json_text(job.state);
    const std::string_view kind = job.is_input ? "input" : "output";
    append(
        ",\n"
        R"({{"ph":"X","pid":1,"tid":{},"cat":"{}","name":"{}{}")",
        worker + 1, kind, name_of(job.rank),
        job.outcome == Outcome::met ? "" : fmt::format(" ({})", to_string(job.outcome)));
    append_time("ts", job.start);
    append_time("dur", end - job.start);
    append(R"(,"args":{{"state":"{}","optional":{},"outcome":"{}")", state->second, job.optional,
           to_string(job.outcome));
    append_time("release_us", job.release);
    if (!job.deadline.is_infinite()) append_time("deadline_us", job.deadline);
    append("}}}}");
    for (const ArrowEnd& point : std::ranges::equal_range(ends_, &job, {}, &ArrowEnd::job)) {
      append(
          ",\n"
          R"({{"ph":{},"pid":1,"tid":{},"cat":"message","name":"message","id":{})",
          point.is_head ? R"("f","bp":"e")" : R"("s")", worker + 1, point.arrow + 1);
      append_time("ts", job.start);
      append("}}");
    }
  }

  const Tracer* tracer_;
  std::ostream* out_;
  fmt::memory_buffer text_;
  std::vector<std::string> names_;  // By rank, once they are needed.
  std::map<std::string_view, std::string> states_;
  Adjacency<const Job*> outputs_;  // By rank.
  std::vector<ArrowEnd> ends_;
};

Time Tracer::write(std::ostream& out) const {
  Time cut = infinity;
  for (const Track& track : tracks_) cut = std::min(cut, track.full_at_);
  // All tracks end together, unless that would leave them empty.
  const auto has_earlier = [cut](const Track& track) {
    return !track.jobs_.empty() && track.jobs_.front().time < cut;
  };
  Writer writer{*this, out};
  writer.write(cut, std::ranges::any_of(tracks_, has_earlier) ? cut : infinity);
  return cut;
}

}  // namespace tactus::detail
