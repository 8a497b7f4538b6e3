// Each type's fields are listed once, and that list serves for both directions.
#include "cluster/report_fields.hpp"

#include <tuple>

#include "cluster/packing.hpp"
#include "model/access.hpp"

namespace tactus::detail {
namespace {

template <class T, class Type>
concept Is = std::same_as<std::remove_const_t<T>, Type>;

auto fields_of(Is<Histogram> auto& it) { return Access::fields(it); }
auto fields_of(Is<DeadlineProfile> auto& it) {
  return std::tie(it.mandatory, it.optional, it.lateness, it.response, it.slack, it.busy,
                  it.mandatory_time, it.useful_optional_time, it.overruns, it.misses,
                  it.cannot_fit);
}
auto fields_of(Is<WorkerReport> auto& it) {
  return std::tie(it.cpu, it.pinned, it.models, it.transitions, it.lateness, it.profile);
}
auto fields_of(Is<ModelProfile> auto& it) {
  return std::tie(it.path, it.worker, it.profile, it.culprits);
}
auto fields_of(Is<Miss> auto& it) {
  return std::tie(it.model, it.state, it.worker, it.release, it.end, it.deadline, it.cause,
                  it.culprit, it.cannot_fit);
}
auto fields_of(Is<ChainReport::Stage> auto& it) {
  return std::tie(it.model, it.worker, it.in_transit, it.waiting, it.running);
}
auto fields_of(Is<ChainReport> auto& it) {
  return std::tie(it.name, it.from, it.to, it.deadline, it.started, it.met, it.missed, it.lost,
                  it.pending, it.lost_at, it.latency, it.mean_latency, it.worst_start, it.worst,
                  it.doubt);
}
auto fields_of(Is<StatisticReport> auto& it) {
  return std::tie(it.model, it.name, it.is_time_weighted, it.is_duration, it.count, it.mean,
                  it.standard_deviation, it.min, it.max, it.series);
}
auto fields_of(Is<Report> auto& it) {
  return std::tie(it.stop_reason, it.now, it.workers, it.ranks, it.transitions, it.messages,
                  it.mandatory, it.optional, it.terminated, it.activities, it.outside_inputs,
                  it.lateness, it.max_lag, it.final_lag, it.elapsed, it.models, it.misses,
                  it.warnings, it.chains, it.statistics, it.structure);
}

using Culprits = decltype(ModelProfile::culprits);

template <class T>
void put_fields(Packer& packer, const T& value) {
  if constexpr (requires { packer.put(value); }) {
    packer.put(value);
  } else if constexpr (std::same_as<T, Culprits::value_type>) {
    packer.put(value.first);
    packer.put(value.second);
  } else if constexpr (std::ranges::range<T>) {
    packer.put(value.size());
    for (const auto& element : value) put_fields(packer, element);
  } else {
    std::apply([&packer](const auto&... field) { (put_fields(packer, field), ...); },
               fields_of(value));
  }
}

template <class T>
void take_fields(Unpacker& source, T& value) {
  if constexpr (requires { source.take(value); }) {
    source.take(value);
  } else if constexpr (std::same_as<T, Culprits>) {
    for (auto count = source.take<std::size_t>(); count > 0; --count)
      source.take(value[std::string{source.take_text()}]);
  } else if constexpr (std::ranges::range<T>) {
    value.resize(source.take<std::size_t>());
    for (auto& element : value) take_fields(source, element);
  } else {
    std::apply([&source](auto&... field) { (take_fields(source, field), ...); }, fields_of(value));
  }
}

}  // namespace

std::string pack_report(const Report& report) {
  Packer packer;
  put_fields(packer, report);
  return packer.bytes();
}

Report unpack_report(std::string_view bytes) {
  Unpacker source{bytes};
  Report report;
  take_fields(source, report);
  return report;
}

}  // namespace tactus::detail
