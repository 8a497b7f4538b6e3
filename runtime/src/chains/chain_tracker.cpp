// A sample arrives when the computation that sent it on the last port is closed by its transition.
#include "chains/chain_tracker.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

constexpr std::size_t stays_in_loops = 1000;

}  // namespace

ChainTracker::ChainTracker(const ChainPlan& chain, const Plan& plan, const Influence& influence,
                           double speed)
    : top_{plan.hierarchy.branches.front()->path()},
      max_stays_{chain.leaves.size() + stays_in_loops} {
  report_.name = chain.name;
  report_.from = chain.from->path().substr(top_.size());
  report_.to = chain.to->path().substr(top_.size());
  report_.deadline = Pace{{}, {}, speed}.span(chain.deadline);

  const auto& ports = plan.hierarchy.ports;
  for (const ModelId leaf : chain.leaves) {
    const Atomic& model = *plan.hierarchy.leaves[leaf].model;
    const InputTerms& terms = influence.inputs(leaf).terms;
    Place* const place = &*losses_.try_emplace(model.path().substr(top_.size())).first;
    Stage stage{&model, place, plan.locations[leaf].worker, InputBuffer{place, terms}};
    stages_.emplace(leaf, std::move(stage));
  }
  const auto output = [&](std::uint32_t port) -> Output& {
    return stages_.at(ports[port].leaf).outputs[ports[port].port];
  };
  for (const std::uint32_t port : chain.sources) output(port).is_source = true;
  for (const std::uint32_t port : chain.sinks) {
    if (chain.leaves.contains(ports[port].leaf)) output(port).is_sink = true;
  }
  for (const Wire& wire : chain.wires) {
    output(wire.output).targets.push_back({wire.to, ports[wire.input].port, wire.delay});
    stages_.at(wire.to).coming.try_emplace(ports[wire.input].port);
  }
  for (auto& [id, stage] : stages_) {
    if (Access::identity(*stage.model).is_dynamic && !stage.coming.empty() &&
        influence.inputs(id).terms.buffering == Buffering::inferred)
      stage.inside = std::make_unique<DynamicStage>(stage.place, stage.worker, max_stays_);
  }
}

void ChainTracker::add(const ChainEvent& event) {
  Stage& own = stages_.at(event.id);
  own.events.push_back(event);
  if (own.events.size() == 1) woken_.push_back(&own);
  while (!woken_.empty()) {
    Stage& stage = *woken_.back();
    woken_.pop_back();
    while (!stage.events.empty() && handle(stage, stage.events.front())) stage.events.pop_front();
  }
}

bool ChainTracker::handle(Stage& stage, const ChainEvent& event) {
  if (event.inside) {
    if (stage.inside && !stage.inside->add(event, stage.computation, stage.bag))
      doubt(*stage.model,
            "which keeps its inputs, or hands them to another dynamic model; declare its buffering "
            "in input_terms()");
    return true;
  }
  switch (event.kind) {
    case ChainEvent::Kind::computed: compute(stage, event); break;
    case ChainEvent::Kind::sent: send(stage, event); break;
    case ChainEvent::Kind::taken: return take(stage, event);
    case ChainEvent::Kind::transited: transit(stage, event); break;
    default: break;
  }
  return true;
}

void ChainTracker::compute(Stage& stage, const ChainEvent& event) {
  stage.computation = event;
  for (auto& [port, output] : stage.outputs) output.sent = 0;
  const auto is_on_chain = [&stage](const Port* port) { return stage.outputs.contains(port); };
  const bool may_send = event.state == nullptr
                            ? event.is_discarded
                            : std::ranges::any_of(event.state->sends, is_on_chain);
  stage.buffer.begin_computation(event.work, may_send, event.is_discarded);
}

SampleCopy ChainTracker::start_sample(Stage& stage) {
  const ChainEvent& computation = stage.computation;
  if (stage.started) return *stage.started;
  ++report_.started;
  const SampleCopy fresh{std::make_shared<Sample>(computation.release, stage.place), {}};
  const InputBuffer::Message own{.copies = {fresh}, .running = computation.work};
  const auto is_sink = [](const auto& entry) { return entry.second.is_sink; };
  if (stage.coming.empty() && std::ranges::any_of(stage.outputs, is_sink))
    stage.buffer.hold_own(own);
  return stage.started.emplace(passed_on(fresh, own, stage.place, stage.worker, computation.end));
}

void ChainTracker::send(Stage& stage, const ChainEvent& event) {
  const auto found = stage.outputs.find(event.port);
  if (found == stage.outputs.end()) return;
  Output& output = found->second;
  std::vector<SampleCopy> copies;
  if (output.is_source) {
    copies = {start_sample(stage)};
  } else if (stage.inside) {
    copies = stage.inside->take_output(Access::index(*event.port));
  } else {
    copies = stage.buffer.pass_on(output.sent++, stage.worker, stage.computation.end, max_stays_);
  }
  if (output.is_sink) stage.arriving.insert(stage.arriving.end(), copies.begin(), copies.end());
  for (const auto& [id, input, delay] : output.targets) {
    Stage& receiver = stages_.at(id);
    receiver.coming.at(input).emplace(std::pair{event.id, event.tag.delayed(delay)}, copies);
    if (!receiver.events.empty()) woken_.push_back(&receiver);
  }
}

bool ChainTracker::take(Stage& stage, const ChainEvent& event) const {
  const auto port = stage.coming.find(event.port);
  if (port == stage.coming.end()) return true;
  InputBuffer::Message message{
      .port = Access::index(*event.port), .due = event.release, .source = event.source};
  const std::pair key{event.source, event.tag};
  if (const auto sent = port->second.lower_bound(key);
      sent != port->second.end() && sent->first == key) {
    message.copies = std::move(sent->second);
    port->second.erase(sent);
  } else if (stages_.contains(event.source)) {
    return false;
  }
  if (event.is_discarded) {
    stage.buffer.drop(message);
  } else {
    stage.bag.push_back(std::move(message));
  }
  return true;
}

void ChainTracker::transit(Stage& stage, const ChainEvent& event) {
  for (const SampleCopy& copy : stage.arriving) arrive(copy, event.end);
  stage.arriving.clear();
  stage.started.reset();
  if (stage.inside) {
    stage.inside->end_step();
  } else {
    // As the model has seen them, and not as they came.
    std::ranges::stable_sort(stage.bag, {}, &InputBuffer::Message::source);
    stage.buffer.transit(event, stage.bag);
  }
  stage.bag.clear();
}

void ChainTracker::arrive(const SampleCopy& copy, Duration end) {
  if (std::exchange(copy.sample->has_arrived, true)) return;
  const Duration transition = std::max(end - copy.sent_at(), Duration{});
  const Duration latency = copy.sent_at() + transition - copy.sample->start;
  const bool is_worst = report_.latency.count() == 0 || latency > report_.latency.max();
  ++(latency > report_.deadline ? report_.missed : report_.met);
  if (report_.resumed && !copy.sample->is_carried)
    ++(latency > report_.deadline ? report_.resumed->missed : report_.resumed->met);
  report_.latency.record(latency);
  total_latency_ += static_cast<long double>(latency.count());
  if (!is_worst) return;

  report_.worst_start = copy.sample->start;
  report_.worst.clear();
  for (const Stay* stay = copy.last.get(); stay != nullptr; stay = stay->before.get()) {
    const Duration span = stay->end - (stay->before ? stay->before->end : copy.sample->start);
    report_.worst.push_back({stay->place->first, stay->worker, stay->in_transit,
                             span - stay->in_transit - stay->running, stay->running});
  }
  report_.worst.front().running += transition;
  std::ranges::reverse(report_.worst);
}

void ChainTracker::doubt(const Atomic& model, std::string_view reason) {
  // The least is kept, since the workers' events come in any order.
  std::string doubt =
      fmt::format("its samples cannot be followed through {}, {}", model.path(), reason);
  if (report_.doubt.empty() || doubt < report_.doubt) report_.doubt = std::move(doubt);
}

ChainReport ChainTracker::report() const {
  ChainReport report = report_;
  report.from.insert(0, top_);
  report.to.insert(0, top_);
  for (ChainReport::Stage& stage : report.worst) stage.model.insert(0, top_);
  for (const auto& [path, count] : losses_) {
    if (count > 0) report.lost_at[top_ + path] = count;
    report.lost += count;
  }
  report.pending = report.started - report.met - report.missed - report.lost;
  if (const std::uint64_t arrived = report.latency.count(); arrived > 0)
    report.mean_latency =
        Duration::from_ns(1) * (total_latency_ / static_cast<long double>(arrived));
  return report;
}

}  // namespace tactus::detail
