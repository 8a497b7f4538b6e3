// Ranks may hold different parts of a model and number them differently, so models go by their
// paths. The jobs' times are on the cluster's clock already.
#include "cluster/merged_trace.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

/// The models that have jobs and those that can send to them, their wires, and then the tracks.
std::string pack_trace(const Tracer& tracer) {
  std::set<std::uint32_t> working;
  for (const Track& track : tracer.tracks()) {
    for (const Track::Job& job : track.jobs()) working.insert(job.id);
  }
  std::set<std::uint32_t> named = working;
  for (const std::uint32_t model : working) {
    for (const Tracer::Sender& sender : tracer.senders().of(model)) named.insert(sender.id);
  }
  Packer packer;
  packer.put(named.size());
  for (const std::uint32_t model : named) {
    packer.put(model);
    packer.put(tracer.path_of(model));
  }
  packer.put(working.size());
  for (const std::uint32_t model : working) {
    packer.put(model);
    packer.put_all(tracer.senders().of(model));
  }
  for (const Track& track : tracer.tracks()) {
    packer.put_all(track.jobs());
    packer.put_all(track.arrivals());
    for (const Track::Job& job : track.jobs()) packer.put(std::string{job.state});
  }
  return packer.bytes();
}

}  // namespace

MergedTrace::MergedTrace(Communicator& communicator, const Tracer& own)
    : ranks_{communicator.ranks()} {
  full_at_ = std::ranges::min(communicator.gather_values(Collective::report, own.full_at()));
  const std::string packed = pack_trace(own);
  const auto parts = communicator.all_to_all(Collective::report, [&packed](unsigned rank) {
    return rank == 0 ? std::string_view{packed} : std::string_view{};
  });
  if (communicator.rank() != 0) return;
  for (const std::string& part : parts) add_rank(Unpacker{part});
  std::ranges::sort(wires_, {}, [](const auto& wire) { return wire.second.id; });
}

void MergedTrace::add_rank(Unpacker fields) {
  std::map<std::uint32_t, ModelId> renumbered;
  for (auto count = fields.take<std::size_t>(); count > 0; --count) {
    const auto model = fields.take<std::uint32_t>();
    const auto [known, is_new] =
        number_of_.try_emplace(std::string{fields.take_text()}, paths_.size());
    if (is_new) paths_.push_back(&known->first);
    renumbered[model] = ModelId{known->second};
  }
  for (auto count = fields.take<std::size_t>(); count > 0; --count) {
    const std::uint32_t model = renumbered.at(fields.take<std::uint32_t>());
    std::vector<Tracer::Sender> senders;
    fields.take(senders);
    for (const auto& [sender, delay] : senders)
      wires_.push_back({model, {renumbered.at(sender), delay}});
  }
  for (const auto first_worker = static_cast<std::uint32_t>(tracks_.size()); !fields.empty();) {
    std::vector<Track::Job> jobs;
    std::vector<Track::Arrival> arrivals;
    fields.take(jobs);
    fields.take(arrivals);
    for (Track::Job& job : jobs) {
      job.state = *states_.emplace(fields.take_text()).first;
      job.id = renumbered.at(job.id);
      job.worker += first_worker;
    }
    for (Track::Arrival& arrival : arrivals) {
      const auto source = renumbered.find(arrival.source);
      arrival.source = source != renumbered.end() ? source->second : from_outside;
    }
    tracks_.emplace_back(std::move(jobs), std::move(arrivals));
  }
}

Time MergedTrace::write(std::ostream& out) const {
  if (tracks_.empty()) return full_at_;
  const Adjacency<Tracer::Sender> senders{paths_.size(), [this](auto add) {
                                            for (const auto& [model, sender] : wires_)
                                              add(model, sender);
                                          }};
  write_trace({tracks_, &senders, paths_.size(),
               [this](std::uint32_t model) { return *paths_[model]; }, ranks_, full_at_},
              out);
  return full_at_;
}

}  // namespace tactus::detail
