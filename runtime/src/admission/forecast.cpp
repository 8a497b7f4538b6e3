// A bound on the next message from another worker only ever rises, so it is found anew only when it
// is too early for some decision.
#include "admission/forecast.hpp"

#include <algorithm>

namespace tactus::detail {

Forecast::Forecast(std::uint32_t worker, std::vector<ModelId> ids, const Rules& rules,
                   const Influence& influence, std::function<Time()> promise)
    : worker_{worker},
      ids_{std::move(ids)},
      rules_{rules},
      influence_{&influence},
      promise_{std::move(promise)} {}

void Forecast::share(const std::vector<std::vector<ModelId>>& ids_on, OutlookBoard& board) {
  board_ = &board;
  writer_.emplace(worker_, ids_on, *influence_, board);
  search_.emplace(worker_, rules_, *influence_, board);
}

void Forecast::activate() {
  models_.resize(ids_.size());
  by_time_ = IndexedHeap<Time>{ids_.size()};
  arrivals_ = IndexedHeap<WallTime>{ids_.size()};
  for (std::uint32_t model = 0; model < ids_.size(); ++model) {
    if (influence_->has_inlet(ids_[model])) models_[model].from_inlet = {};
    const auto is_remote = [this](const Influence::Edge* edge) {
      return influence_->location(edge->from).worker != worker_;
    };
    if (std::ranges::any_of(influence_->edges_to(ids_[model]), is_remote))
      fed_from_afar_.push_back(model);
  }
  revise();
}

void Forecast::enter(std::uint32_t model, const Terms& terms, Time start, Tag timer, bool is_over) {
  const Upcoming& first = models_[model].first = first_mandatory(terms, start, is_over);
  update(model);
  if (!writer_) return;

  OutlookBoard::Outlook& outlook = writer_->edit(model);
  outlook.started = infinity;
  outlook.timer = is_over ? timer.next() : timer;
  outlook.mandatory =
      terms.is_mandatory() ? outlook.timer : std::max(Tag{first.release}, timer.next());
  // States that list no ports at all are taken to have left them out.
  Upcoming sending = first_upcoming(terms, start, is_over, [](const Terms& each) {
    return each.is_mandatory() &&
           (each.next.state() == nullptr || !each.next.state()->sends.empty());
  });
  if (sending.release.is_infinite()) sending = first;
  outlook.send = sending.release;
  outlook.send_cost = sending.terms ? sending.terms->least_cost(rules_.is_simulated()) : Duration{};
}

void Forecast::add_input(std::uint32_t model, Tag tag, bool is_from_inlet) {
  Model& entry = models_[model];
  entry.inputs.push_back(tag);
  std::ranges::push_heap(entry.inputs, std::greater{});
  const Duration gap = influence_->inputs(ids_[model]).terms.min_interarrival;
  if (is_from_inlet && gap > Duration{}) entry.from_inlet = tag.time + gap;
  update(model);
}

void Forecast::remove_inputs(std::uint32_t model, std::size_t count) {
  std::vector<Tag>& inputs = models_[model].inputs;
  for (; count > 0; --count) {
    std::ranges::pop_heap(inputs, std::greater{});
    inputs.pop_back();
  }
  update(model);
  if (writer_) writer_->edit(model).started = infinity;
}

void Forecast::expect_activity(std::uint32_t model, Time earliest) {
  models_[model].from_activity = earliest;
  update(model);
}

void Forecast::admit_output(std::uint32_t model, Time release) {
  if (!writer_) return;
  OutlookBoard::Outlook& outlook = writer_->edit(model);
  outlook.send = release;
  outlook.send_cost = {};
  writer_->publish(model);
  board_->has_surprised(ids_[model]) = true;
  ++board_->surprises();
}

Time Forecast::from_outside(std::uint32_t model) const {
  const Time earliest = std::min(models_[model].from_inlet, models_[model].from_activity);
  if (earliest.is_infinite()) return infinity;
  return influence_->reacts(ids_[model]) && influence_->has_deadline_at_stake(ids_[model])
             ? earliest
             : infinity;
}

void Forecast::update(std::uint32_t model) {
  const Model& entry = models_[model];
  const Tag input = entry.inputs.empty() ? never : entry.inputs.front();
  const Time outside = std::min(entry.from_inlet, entry.from_activity);
  const Time next = std::min({entry.first.release, input.time, outside});
  if (next.is_infinite() || !influence_->is_protected(ids_[model])) {
    if (by_time_.contains(model)) ++changes_;
    by_time_.erase(model);
  } else {
    ++changes_;
    by_time_.set(model, next);
  }
  if (!writer_) return;
  OutlookBoard::Outlook& outlook = writer_->edit(model);
  outlook.input = input;
  outlook.outside = outside;
}

void Forecast::revise() {
  revision_ = influence_->revision();
  ++changes_;
  for (std::uint32_t model = 0; model < models_.size(); ++model) update(model);
  for (const std::uint32_t model : fed_from_afar_) arrivals_.set(model, {});
}

void Forecast::checkpoint(Archive& archive) {
  bool are_stale = revision_ != influence_->revision() ||
                   (board_ != nullptr && surprises_ != board_->surprises());
  archive(are_stale);
  for (const std::uint32_t model : fed_from_afar_) {
    WallTime arrival = arrivals_.key_of(model);
    archive(arrival);
    if (archive.is_restoring() && !are_stale) arrivals_.set(model, arrival);
  }
  if (writer_) writer_->checkpoint(archive);
}

const IndexedHeap<Time>& Forecast::by_time() {
  if (revision_ != influence_->revision()) revise();
  return by_time_;
}

WallTime Forecast::from_other_workers(WallTime now, WallTime wanted) {
  if (board_ != nullptr && surprises_ != board_->surprises()) {
    surprises_ = board_->surprises();
    for (const std::uint32_t model : fed_from_afar_) arrivals_.set(model, {});
  }
  std::optional<WallTime> promised;
  while (arrivals_.least_or(infinity) < wanted) {
    const std::uint32_t model = arrivals_.top().model;
    const WallTime arrival = find_arrival(model, now, promised);
    arrivals_.set(model, arrival);
    if (arrival < wanted) return std::min(arrival, std::max(arrivals_.top().key, now));
  }
  return arrivals_.least_or(infinity);
}

WallTime Forecast::find_arrival(std::uint32_t model, WallTime now,
                                std::optional<WallTime>& promised) {
  const ModelId id = ids_[model];
  if (!influence_->has_protected_inputs(id)) return infinity;
  if (search_) {
    if (const auto arrival = search_->earliest_arrival(id, now)) return *arrival;
  }
  if (!promised) promised = rules_.pace->wall(promise_());
  return *promised;
}

}  // namespace tactus::detail
