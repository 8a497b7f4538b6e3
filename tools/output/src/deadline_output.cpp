// Models are named as in their file, without the top model's name.
#include "output/deadline_output.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tactus::report {
namespace {

constexpr std::size_t models_shown = 12;
constexpr std::size_t misses_shown = 3;
constexpr std::size_t keys_of_a_profile = 9;
/// With those that a command adds.
constexpr std::size_t keys_after_profiles = 16;

double share(Duration time, Duration total) {
  return total > Duration{} ? time.seconds() / total.seconds() : 0;
}

constexpr std::string_view cannot_fit = "its deadline leaves it less time than its work takes";

std::string explain(MissCause cause, const std::string& culprit = "") {
  switch (cause) {
    case MissCause::host: return "the host was late or took the CPU";
    case MissCause::behind:
      return "waited behind " + (culprit.empty() ? "other work" : short_name(culprit));
    case MissCause::optional:
      return "blocked by optional " + (culprit.empty() ? "work" : short_name(culprit));
    case MissCause::overrun: break;
  }
  return "its own overrun";
}

/// A JSON object that outgrows its room copies all that it holds, however deep.
void make_room(Json& object, std::size_t more_keys) {
  object.get_ref<Json::object_t&>().reserve(object.size() + more_keys);
}

void add_profile(Json& json, const DeadlineProfile& profile, Duration elapsed) {
  Json misses;
  for (const MissCause cause : miss_causes)
    misses[to_string(cause)] = profile.misses.at(static_cast<std::size_t>(cause));
  misses["overrun"] = misses["overrun"].get<std::uint64_t>() - profile.cannot_fit;
  misses["cannot_fit"] = profile.cannot_fit;
  const Histogram& slack = profile.slack;
  make_room(json, keys_of_a_profile);
  json["mandatory"] = to_json(profile.mandatory);
  json["optional"] = to_json(profile.optional);
  json["lateness_ns"] = to_json(profile.lateness);
  json["response_ns"] = to_json(profile.response);
  json["slack_ns"] = {{"min", slack.min().count()},
                      {"p1", slack.quantile(0.01).count()},
                      {"p50", slack.quantile(0.5).count()}};
  json["utilization"] = share(profile.busy, elapsed);
  json["wcet_overruns"] = profile.overruns;
  json["misses_by_cause"] = std::move(misses);
}

std::string outcomes(const ComputationCounts& counts) {
  return fmt::format("{} met, {} missed, {} discarded", grouped(counts.met), grouped(counts.missed),
                     grouped(counts.discarded));
}

std::string profile_line(const DeadlineProfile& profile, Duration elapsed) {
  ComputationCounts all = profile.mandatory;
  all += profile.optional;
  std::string text =
      fmt::format("{:3.0f}% busy; {}", 100 * share(profile.busy, elapsed), outcomes(all));
  if (profile.response.count() > 0)
    text += "; 99% respond in " + rounded(profile.response.quantile(0.99));
  if (profile.slack.count() > 0) text += "; least slack " + rounded(profile.slack.min());
  if (profile.overruns > 0) text += fmt::format("; {} overruns", grouped(profile.overruns));
  return text;
}

void add_misses(Table& table, const Report& report) {
  for (const auto& [cause, misses] : misses_by_cause(report)) {
    if (misses > 0) table.rows.emplace_back("misses", grouped(misses) + ": " + cause);
  }
  for (const Miss& miss :
       std::span{report.misses}.first(std::min(misses_shown, report.misses.size()))) {
    table.rows.emplace_back("mandatory miss", describe(miss));
  }
}

}  // namespace

std::string describe(const Miss& miss) {
  return fmt::format("{} at {}, by {}: {}", short_name(miss.model), rounded(miss.deadline),
                     rounded(miss.end - miss.deadline),
                     miss.cannot_fit ? std::string{cannot_fit} : explain(miss.cause, miss.culprit));
}

std::vector<std::pair<std::string, std::uint64_t>> misses_by_cause(const Report& report) {
  std::vector<std::pair<std::string, std::uint64_t>> causes;
  causes.reserve(miss_causes.size() + 1);
  for (const MissCause cause : miss_causes) causes.emplace_back(explain(cause), 0);
  causes.emplace_back(cannot_fit, 0);
  for (const WorkerReport& worker : report.workers) {
    for (std::size_t i = 0; i < miss_causes.size(); ++i)
      causes[i].second += worker.profile.misses.at(i);
    causes[static_cast<std::size_t>(MissCause::overrun)].second -= worker.profile.cannot_fit;
    causes.back().second += worker.profile.cannot_fit;
  }
  return causes;
}

std::vector<const ModelProfile*> worst_models(const Report& report, std::size_t most) {
  std::vector<const ModelProfile*> worst;
  worst.reserve(report.models.size());
  for (const ModelProfile& model : report.models) worst.push_back(&model);
  const auto harm = [](const ModelProfile* model) {
    return std::pair{model->profile.mandatory.missed,
                     model->profile.optional.missed + model->profile.optional.discarded};
  };
  std::ranges::sort(worst, [&](const ModelProfile* a, const ModelProfile* b) {
    return std::pair{harm(b), a} < std::pair{harm(a), b};
  });
  worst.resize(std::min(most, worst.size()));
  return worst;
}

double spare_time_used(const Report& report) {
  Duration spare;
  Duration used;
  for (const WorkerReport& worker : report.workers) {
    spare += report.elapsed - worker.profile.mandatory_time;
    used += worker.profile.useful_optional_time;
  }
  return share(used, spare);
}

bool has_missed(const Report& report) {
  return report.mandatory.missed > 0 || report.activities.overdue > 0 ||
         std::ranges::any_of(report.chains, [](const auto& chain) { return chain.missed > 0; });
}

void add_profiles(Json& json, const Report& report) {
  for (std::size_t i = 0; i < report.workers.size(); ++i)
    add_profile(json["workers"][i], report.workers[i].profile, report.elapsed);
  make_room(json, keys_after_profiles);
  json["spare_time_used"] = spare_time_used(report);
  json["models"] = Json::array();
  for (const ModelProfile& model : report.models) {
    Json entry{{"model", short_name(model.path)}, {"worker", model.worker}};
    add_profile(entry, model.profile, report.elapsed);
    entry["culprits"] = Json::object();
    for (const auto& [path, misses] : model.culprits) entry["culprits"][short_name(path)] = misses;
    json["models"].push_back(std::move(entry));
  }
  json["misses"] = Json::array();
  for (const Miss& miss : report.misses) {
    json["misses"].push_back(
        {{"model", short_name(miss.model)},
         {"state", miss.state},
         {"worker", miss.worker},
         {"release_ns", miss.release.count()},
         {"end_ns", miss.end.count()},
         {"deadline_ns", miss.deadline.count()},
         {"cause", miss.cannot_fit ? "cannot_fit" : to_string(miss.cause)},
         {"culprit", miss.culprit.empty() ? Json() : Json(short_name(miss.culprit))}});
  }
}

Table summarise_deadlines(const Report& report) {
  if (!report.deadlines_checked()) {
    const ComputationCounts& optional = report.optional;
    return {
        "Computations, to " + rounded(report.now),
        {{"mandatory", grouped(report.mandatory.met) + " run"},
         {"optional",
          grouped(optional.met) + " run" +
              (optional.discarded > 0 ? ", " + grouped(optional.discarded) + " discarded" : "")},
         {"deadlines", report.replayed
                           ? "not checked in a replay"
                           : "not checked in logical mode, which has no clock; try predict"}}};
  }
  Table table{"Computations, to " + rounded(report.now),
              {{"mandatory", outcomes(report.mandatory)}, {"optional", outcomes(report.optional)}}};

  if (report.models.empty()) return table;
  table.rows.emplace_back("spare time",
                          fmt::format("{:.1f}% went to optional work that met its deadline",
                                      100 * spare_time_used(report)));
  add_misses(table, report);
  for (std::size_t i = 0; i < report.workers.size(); ++i) {
    table.rows.emplace_back(fmt::format("worker {}", i),
                            profile_line(report.workers[i].profile, report.elapsed));
  }

  for (const ModelProfile* model : worst_models(report, models_shown)) {
    table.rows.emplace_back(short_name(model->path), profile_line(model->profile, report.elapsed));
  }
  if (report.models.size() > models_shown)
    table.rows.emplace_back(
        "...", fmt::format("{} more models are in --json", report.models.size() - models_shown));
  return table;
}

}  // namespace tactus::report
