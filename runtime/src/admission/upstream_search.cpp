// A model is read again for each edge that leads from it, since that edge's count must be of the
// same moment as the outlook, and later than the receiver's.
#include "admission/upstream_search.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// Bounds a search among models that all feed one another.
constexpr std::size_t max_edges = 8 * UpstreamSearch::max_models;

}  // namespace

Tag UpstreamSearch::Way::step_for(Tag event) const {
  const Tag sent = event.delayed(delay);
  return sent.time.is_infinite() ? never : Tag{sent.time, sent.step + steps};
}

bool UpstreamSearch::Way::lower_to(const Way& other) {
  const auto lower = [](auto&& own, const auto& theirs) {
    const bool is_lower = theirs < own;
    if (is_lower) own = theirs;
    return is_lower ? 1 : 0;
  };
  return lower(std::tie(delay, steps), std::tie(other.delay, other.steps)) +
             lower(after_start, other.after_start) + lower(after_due, other.after_due) +
             lower(not_before, other.not_before) >
         0;
}

bool UpstreamSearch::can_serve(ModelId id, const Influence& influence) {
  std::vector<ModelId> reached{id};
  std::size_t edges = 0;
  bool is_remote = false;
  for (std::size_t i = 0; i < reached.size(); ++i) {
    for (const Influence::Edge* edge : influence.edges_to(reached[i])) {
      if (!influence.can_send_mandatory(edge->from)) {
        is_remote |= influence.location(edge->from).worker != influence.location(id).worker;
        continue;
      }
      if (++edges > max_edges / 2) return false;
      if (std::ranges::count(reached, edge->from) > 0) continue;
      if (reached.size() == max_models / 2) return false;
      reached.push_back(edge->from);
      is_remote |= influence.location(edge->from).worker != influence.location(id).worker;
    }
  }
  return is_remote;
}

std::optional<Tag> UpstreamSearch::earliest_step(ModelId id, bool heeds_optional, WallTime now) {
  if (!search(id, heeds_optional ? Aim::any_step : Aim::mandatory_step, now)) return std::nullopt;
  return step_;
}

std::optional<WallTime> UpstreamSearch::earliest_arrival(ModelId id, WallTime now) {
  if (!search(id, Aim::arrival, now)) return std::nullopt;
  return arrival_;
}

bool UpstreamSearch::search(ModelId id, Aim aim, WallTime now) {
  aim_ = aim;
  now_ = now;
  step_ = never;
  arrival_ = infinity;
  nodes_.clear();
  taken_.clear();
  OutlookBoard::Sent unused;
  const std::optional<Node> target = read(id, false, nullptr, unused);
  if (!target) return false;
  nodes_.push_back(*target);

  std::size_t edges = 0;
  for (auto node = nodes_.begin(); node != nodes_.end();
       node = std::ranges::find(nodes_, true, &Node::is_queued)) {
    node->is_queued = false;
    const auto receiver = static_cast<std::size_t>(node - nodes_.begin());
    std::size_t count = node->first_taken;
    for (const Influence::Edge* edge : influence_->edges_to(node->id)) {
      const std::uint64_t taken = taken_[count++];
      const bool counts = aim == Aim::any_step || influence_->can_send_mandatory(edge->from) ||
                          (aim == Aim::arrival && board_->has_surprised(edge->from));
      if (!counts) continue;
      if (++edges > max_edges || !follow(receiver, *edge, taken)) return false;
    }
  }
  return true;
}

bool UpstreamSearch::follow(std::size_t receiver, const Influence::Edge& edge,
                            std::uint64_t taken) {
  const std::uint32_t worker = influence_->location(edge.from).worker;
  const bool is_remote = nodes_[receiver].is_remote || worker != worker_;
  // The worker's own forecast has those.
  if (aim_ == Aim::arrival && !is_remote) return true;
  OutlookBoard::Sent sent;
  std::optional<Node> sender = read(edge.from, is_remote, &edge, sent);
  if (!sender) return false;

  Way way = nodes_[receiver].way;
  if (sent.count > taken && is_remote) {
    if (taken < sent.watched_from) return false;
    add(way, sent.earliest, now_);
  }
  way.after_due = std::max(way.after_due, way.after_start) + rules_.pace->span(edge.delay);
  way.delay += edge.delay;
  if (worker != influence_->location(edge.to).worker) way.after_start += rules_.latency();
  if (is_remote) add_own_events(*sender, way);

  const std::optional<Way> from_input = through_reaction(*sender, way);
  if (!from_input) return true;
  if (is_remote) {
    // Outside input is given its time without regard to this worker, so only the links can be sure.
    const bool is_open = !sender->outlook.outside.is_infinite();
    if (is_open && aim_ == Aim::any_step) return false;
    add(*from_input, sender->outlook.input, sender->can_start);
    if (is_open)
      add(*from_input, Tag{std::max(sender->outlook.outside, rules_.pace->model(now_))}, now_);
  }
  const auto known = std::ranges::find_if(nodes_, [&](const Node& node) {
    return node.id == edge.from && node.is_remote == is_remote;
  });
  if (known == nodes_.end()) {
    sender->way = *from_input;
    nodes_.push_back(*sender);
  } else {
    // Its counts are older than this reading, which errs on the safe side.
    known->is_queued |= known->way.lower_to(*from_input);
  }
  return nodes_.size() <= max_models;
}

std::optional<UpstreamSearch::Node> UpstreamSearch::read(ModelId id, bool is_remote,
                                                         const Influence::Edge* edge,
                                                         OutlookBoard::Sent& sent) {
  const WallTime free_at = board_->free_at(influence_->location(id).worker);
  const std::size_t first_taken = taken_.size();
  const auto outlook = board_->read(id, [&] {
    if (edge != nullptr) sent = board_->sent(*edge).load();
    for (const Influence::Edge* incoming : influence_->edges_to(id))
      taken_.push_back(board_->taken(*incoming).load());
  });
  if (!outlook) return std::nullopt;
  const WallTime can_start =
      outlook->started.is_infinite() ? std::max(now_, free_at) : outlook->started;
  return Node{id, is_remote, *outlook, can_start, first_taken, {}};
}

void UpstreamSearch::add_own_events(const Node& node, const Way& from_send) {
  if (aim_ != Aim::arrival) {
    add(from_send, aim_ == Aim::any_step ? node.outlook.timer : node.outlook.mandatory, now_);
    return;
  }
  const Time send = node.outlook.send;
  add(from_send, Tag{send},
      std::max(node.can_start, rules_.pace->wall(send)) + node.outlook.send_cost);
}

/// From the way that begins with the model's sending, that which begins with its input. Nothing if
/// an input cannot make it send.
std::optional<UpstreamSearch::Way> UpstreamSearch::through_reaction(const Node& node,
                                                                    Way way) const {
  if (influence_->sources(node.id) == 0) return std::nullopt;
  if (way.delay == Duration{}) ++way.steps;
  if (aim_ == Aim::any_step || !influence_->keeps_to_its_input_terms(node.id)) return way;

  const InputProfile& inputs = influence_->inputs(node.id);
  if (!inputs.reacts) return std::nullopt;
  if (aim_ == Aim::mandatory_step) return way;
  way.after_start += inputs.least_reaction_cost;
  way.after_due =
      std::max(way.after_due, way.after_start) + rules_.pace->span(inputs.least_advance);
  way.delay += inputs.least_advance;
  way.after_start += inputs.least_cost;
  way.not_before = std::max(way.not_before, node.can_start + way.after_start);
  return way;
}

/// An event at the start of the way, which happens at `start` at the earliest.
void UpstreamSearch::add(const Way& way, Tag step, WallTime start) {
  if (step.time.is_infinite()) return;
  step_ = std::min(step_, way.step_for(step));
  if (aim_ != Aim::arrival) return;
  const WallTime due = rules_.pace->wall(step.time) + std::max(way.after_due, way.after_start);
  arrival_ = std::min(arrival_, std::max({start + way.after_start, due, way.not_before}));
}

}  // namespace tactus::detail
