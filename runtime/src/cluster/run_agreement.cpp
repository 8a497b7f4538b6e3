// Every rank gets every part and works the answer out for itself, so none is a coordinator.
#include "cluster/run_agreement.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cluster/report_fields.hpp"
#include "links/remote_links.hpp"

namespace tactus::detail {
namespace {

RankReport clock_of(Communicator& communicator) {
  const std::scoped_lock lock{communicator.mutex()};
  const SharedClock& clock = communicator.clock();
  return {clock.offset(), clock.worst_error(), communicator.round_trip()};
}

void add_counts(Report& whole, const Report& part) {
  whole.transitions += part.transitions;
  for (const auto count : {&MessageCounts::sent, &MessageCounts::delivered, &MessageCounts::pending,
                           &MessageCounts::late, &MessageCounts::discarded})
    whole.messages.*count += part.messages.*count;
  for (const auto count :
       {&ActivityCounts::started, &ActivityCounts::done, &ActivityCounts::failed,
        &ActivityCounts::overdue, &ActivityCounts::cancelled, &ActivityCounts::pending})
    whole.activities.*count += part.activities.*count;
  whole.mandatory += part.mandatory;
  whole.optional += part.optional;
  whole.terminated += part.terminated;
  whole.outside_inputs += part.outside_inputs;
  whole.structure += part.structure;
  whole.lateness.merge(part.lateness);
  whole.max_lag = std::max(whole.max_lag, part.max_lag);
  whole.final_lag = std::max(whole.final_lag, part.final_lag);
  whole.elapsed = std::max(whole.elapsed, part.elapsed);
}

void add_lists(Report& whole, Report& part, unsigned rank) {
  const auto first_worker = static_cast<unsigned>(whole.workers.size());
  for (WorkerReport& worker : part.workers)
    whole.workers.emplace_back(std::move(worker)).rank = rank;
  for (ModelProfile& model : part.models)
    whole.models.emplace_back(std::move(model)).worker += first_worker;
  for (Miss& miss : part.misses) whole.misses.emplace_back(std::move(miss)).worker += first_worker;
  for (ChainReport& chain : part.chains) {
    for (ChainReport::Stage& stage : chain.worst) stage.worker += first_worker;
    whole.chains.push_back(std::move(chain));
  }
  std::ranges::move(part.statistics, std::back_inserter(whole.statistics));
  for (const std::string& warning : part.warnings)
    whole.warnings.push_back(fmt::format("rank {}: {}", rank, warning));
  whole.ranks.push_back(part.ranks.at(0));
}

}  // namespace

Duration agree_on_window(Communicator& communicator, Duration usual) {
  communicator.set_clock();
  Duration most;
  for (const RankReport& rank :
       communicator.gather_values(Collective::clock, clock_of(communicator))) {
    // In a run, either end of a round trip may be asleep, and the error grows by that.
    most = std::max(most, rank.round_trip + 2 * (rank.clock_error + RemoteLinks::longest_sleep));
  }
  return communicator.ranks() == 1 ? usual : usual + most;
}

bool agree_to_run(Communicator& communicator, Time end, bool is_stopped) {
  struct Intent {
    Time end;
    bool is_stopped;
  };
  const std::vector<Intent> all =
      communicator.gather_values(Collective::begin, Intent{end, is_stopped});
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    if (all[rank].end != all[0].end)
      throw SetupError{fmt::format("rank 0 would run until {}, and rank {} until {}",
                                   to_string(all[0].end), rank, to_string(all[rank].end))};
  }
  return std::ranges::any_of(all, &Intent::is_stopped);
}

WallTime agree_on_epoch(Communicator& communicator, Duration head_start) {
  // Whoever has waited long for the others is napping, so the time is read only once all are here.
  communicator.gather(Collective::clock, {});
  const WallTime proposed = monotonic_now() - communicator.clock().shift() +
                            4 * (head_start + clock_of(communicator).round_trip);
  return std::ranges::max(communicator.gather_values(Collective::clock, proposed));
}

RestingState agree_on_resting_state(Communicator& communicator, const RestingState& own) {
  RestingState whole = own;
  for (const RestingState& part : communicator.gather_values(Collective::resting, own))
    whole.add(part);
  return whole;
}

void agree_on_fault(Communicator& communicator, const Fault* fault, const std::exception* error) {
  using Order = std::tuple<Tag, bool, std::uint32_t>;
  Packer own;
  if (fault != nullptr && error != nullptr) {
    const auto* const run_error = dynamic_cast<const RunError*>(error);
    own.put(fault->tag);
    own.put(fault->in_transition);
    own.put(fault->id);
    own.put(run_error != nullptr ? run_error->culprit() : "an observer");
    own.put(run_error != nullptr ? run_error->cause() : error->what());
  }
  std::optional<std::pair<Order, unsigned>> first;
  std::optional<RunError> first_error;
  const std::vector<std::string> all = communicator.gather(Collective::fault, own.bytes());
  for (unsigned rank = 0; rank < all.size(); ++rank) {
    Unpacker fields{all[rank]};
    if (fields.empty()) continue;
    const Order order{fields.take<Tag>(), fields.take<bool>(), fields.take<std::uint32_t>()};
    if (first && first->first <= order) continue;
    first = {order, rank};
    const std::string culprit{fields.take_text()};
    first_error.emplace(culprit, std::get<Tag>(order).time, std::string{fields.take_text()});
  }
  if (first && first_error && first->second != communicator.rank()) throw RunError{*first_error};
}

Report merge_reports(Communicator& communicator, Report own) {
  own.ranks = {clock_of(communicator)};
  if (const std::scoped_lock lock{communicator.mutex()}; communicator.clock().has_been_wrong())
    own.warnings.push_back(fmt::format(
        "its clock has drifted by more than {:.0f} ppm, so its error may have passed the bound",
        1e6 * SharedClock::max_drift));
  const std::string full = pack_report(own);
  own.models.clear();
  const std::string brief = pack_report(own);

  Report whole;
  whole.mode = own.mode;
  whole.anchor = own.anchor;
  whole.window = own.window;
  whole.now = own.now;
  const auto parts = communicator.all_to_all(
      Collective::report,
      [&](unsigned rank) -> std::string_view { return rank == 0 ? full : brief; });
  whole.stop_reason = own.stop_reason;
  for (unsigned rank = 0; rank < parts.size(); ++rank) {
    Report part = unpack_report(parts[rank]);
    // A stop can find the ranks' clocks a little apart, or reach only some before the end.
    whole.now = std::min(whole.now, part.now);
    whole.stop_reason = std::max(whole.stop_reason, part.stop_reason);
    add_counts(whole, part);
    add_lists(whole, part, rank);
  }
  std::ranges::sort(whole.misses, {},
                    [](const Miss& miss) { return std::tie(miss.end, miss.worker, miss.model); });
  if (whole.misses.size() > Report::max_misses) whole.misses.resize(Report::max_misses);
  return whole;
}

}  // namespace tactus::detail
