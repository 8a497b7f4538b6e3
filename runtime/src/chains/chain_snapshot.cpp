// How a chain's figures and samples pass from one engine to the next.
//
// Models are known by their ordinals in the snapshot, and a sample stays with its model or its
// message if that is still on the chain.
#include <cassert>

#include "chains/chain_tracker.hpp"
#include "model/access.hpp"

namespace tactus::detail {
namespace {

std::uint32_t ordinal_of(const Atomic& model) { return Access::identity(model).ordinal; }

}  // namespace

/// False if they are those of a chain with other ends or another deadline.
bool ChainTracker::transfer_figures(Archive& archive) {
  const std::tuple own{report_.from, report_.to, report_.deadline};
  auto saved = own;
  archive(saved);
  if (saved != own) return false;

  // In two parts, since a long double has padding.
  auto total = static_cast<double>(total_latency_);
  auto rest = static_cast<double>(total_latency_ - total);
  std::apply(archive, Access::fields(report_.latency));
  archive(report_.started, report_.met, report_.missed, report_.doubt, report_.worst_start, total,
          rest);
  total_latency_ = static_cast<long double>(total) + rest;
  report_.worst.resize(archive.count(report_.worst.size()));
  for (auto& [model, worker, in_transit, waiting, running] : report_.worst)
    archive(model, worker, in_transit, waiting, running);

  Losses losses = losses_;
  archive(losses);
  for (const auto& [path, count] : losses) losses_[path] = count;
  return true;
}

void ChainTracker::transfer_stage(SampleArchive& samples, Stage& stage) {
  assert(stage.events.empty() && stage.bag.empty());
  stage.buffer.checkpoint(samples);
  samples.transfer(stage.arriving);
  bool has_inside = stage.inside != nullptr;
  samples.archive()(has_inside);
  if (!has_inside) return;
  DynamicStage gone{stage.place, 0, 0};
  (stage.inside ? *stage.inside : gone).checkpoint(samples);
}

std::string ChainTracker::save() {
  std::string bytes;
  Archive archive = Access::writer(&bytes);
  std::ignore = transfer_figures(archive);
  SampleArchive samples{archive, losses_};
  std::ignore = archive.count(stages_.size());
  for (auto& [id, stage] : stages_) {
    archive(ordinal_of(*stage.model), std::string{stage.place->first});
    transfer_stage(samples, stage);
    std::size_t messages = 0;
    for (const auto& [port, coming] : stage.coming) messages += coming.size();
    std::ignore = archive.count(messages);
    for (auto& [port, coming] : stage.coming) {
      // A model's number in this engine is its ordinal.
      for (auto& [key, copies] : coming) {
        archive(Access::index(*port), std::uint32_t{key.first}, Tag{key.second});
        samples.transfer(copies);
      }
    }
  }
  return bytes;
}

void ChainTracker::restore(const std::string* saved, Time now,
                           const std::function<bool(const Atomic&)>& is_busy) {
  std::map<std::uint32_t, Stage*> unrestored;
  for (auto& [id, stage] : stages_) unrestored.emplace(ordinal_of(*stage.model), &stage);

  Archive archive = Access::reader(saved != nullptr ? std::string_view{*saved} : "");
  if (saved != nullptr && transfer_figures(archive)) {
    report_.resumed = {now};
    SampleArchive samples{archive, losses_};
    for (std::size_t stages = archive.count(0); stages > 0; --stages) {
      std::uint32_t ordinal = 0;
      std::string path;
      archive(ordinal, path);
      Place* const place = &*losses_.try_emplace(path).first;
      Stage gone{nullptr, place, 0, InputBuffer{place, {}}};
      const auto stays = unrestored.extract(ordinal);
      transfer_stage(samples, stays ? *stays.mapped() : gone);
      gone.buffer.drop_all();
      for (std::size_t messages = archive.count(0); messages > 0; --messages) {
        decltype(carried_)::key_type key{ordinal, 0, 0, {}};
        archive(std::get<1>(key), std::get<2>(key), std::get<3>(key));
        samples.transfer(carried_.emplace(key, std::vector<SampleCopy>{})->second);
      }
    }
  }
  for (const auto& [ordinal, stage] : unrestored) {
    if (!stage->coming.empty() && stage->buffer.may_queue() && is_busy(*stage->model))
      doubt(*stage->model,
            "which may have had inputs waiting when the chain began to be followed at " +
                to_string(now));
  }
}

void ChainTracker::expect(const CarriedMessage& message) {
  Stage& stage = stages_.at(message.receiver);
  const auto port = stage.coming.find(message.port);
  if (port == stage.coming.end()) return;
  const std::tuple key{ordinal_of(*stage.model), Access::index(*message.port),
                       message.sender_ordinal, message.tag};
  std::vector<SampleCopy> copies;
  if (const auto found = carried_.lower_bound(key); found != carried_.end() && found->first == key)
    copies = std::move(carried_.extract(found).mapped());
  port->second.emplace(std::pair{message.source, message.tag}, std::move(copies));
}

}  // namespace tactus::detail
