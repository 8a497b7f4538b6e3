// Ranks may hold different parts of a model, so they do not know a wire by its number. They know it
// by a hash of its two ends' paths, and each lists the wires to another in the order of those.
#include "cluster/partition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "model/access.hpp"
#include "model/mix.hpp"
#include "plan/placement.hpp"

namespace tactus::detail {
namespace {

/// What must be the same on all ranks.
struct RankSettings {
  std::array<std::uint64_t, 8> settings;
  std::uint64_t structure;  // Zero if it has stand-ins.
  unsigned workers_wanted;
};

constexpr std::array setting_names{
    "modes",  "numbers of workers", "seeds",   "windows",
    "speeds", "admission policies", "anchors", "numbers of observers"};

/// One end of a wire, as its own rank tells of it.
struct Crossing {
  std::uint64_t key;
  std::uint32_t worker;
  bool is_urgent;
};

class Partition {
 public:
  Partition(Plan& plan, const ExternalPorts& external_ports, Communicator& communicator)
      : plan_{&plan}, external_ports_{&external_ports}, communicator_{&communicator} {}

  std::vector<std::uint32_t> run(const Options& options, unsigned cores) {
    plan_->numbering = {communicator_->rank(), communicator_->ranks(), agree(options, cores)};
    party_of_ = place_across(plan_->hierarchy, plan_->wires, plan_->numbering);
    for (std::size_t leaf = 0; leaf < party_of_.size(); ++leaf) {
      if (plan_->numbering.is_here(party_of_[leaf]) && plan_->hierarchy.leaves[leaf].is_stand_in())
        throw SetupError{plan_->hierarchy.leaves[leaf].model->path() +
                         " is a stand-in, so it must be placed on another rank"};
    }
    if (options.mode == Mode::realtime) plan_->is_urgent = find_urgent_ports(plan_->hierarchy);
    find_cross_rank_wires();
    agree_on_far_ends();
    return std::move(party_of_);
  }

 private:
  /// Returns the number of workers on each rank.
  unsigned agree(const Options& options, unsigned cores) {
    const Hierarchy& hierarchy = plan_->hierarchy;
    RankSettings own{
        {static_cast<std::uint64_t>(options.mode), options.workers, options.seed,
         static_cast<std::uint64_t>(options.window.value_or(Duration::from_ns(-1)).count()),
         std::bit_cast<std::uint64_t>(options.speed),
         (2 * static_cast<std::uint64_t>(options.admission)) + (options.global_admission ? 1 : 0),
         static_cast<std::uint64_t>(options.anchor), external_ports_->observed.size()},
        0,
        std::max(workers_named(hierarchy, cores, true),
                 workers_worth_having(hierarchy.leaves.size() / communicator_->ranks(), cores))};
    if (std::ranges::none_of(hierarchy.leaves, &Hierarchy::Leaf::is_stand_in)) {
      for (const Hierarchy::Leaf& leaf : hierarchy.leaves)
        own.structure = mix(mix(own.structure ^ leaf.seed) + leaf.worker.value_or(none) +
                            (std::uint64_t{leaf.rank.value_or(none)} << 32U));
      for (const Wire& wire : plan_->wires) own.structure = mix(own.structure ^ key_of(wire));
    }

    const std::vector<RankSettings> all = communicator_->gather_values(Collective::plan, own);
    for (std::size_t rank = 1; rank < all.size(); ++rank) {
      const auto differing =
          std::ranges::mismatch(all[0].settings, all[rank].settings).in1 - all[0].settings.begin();
      if (differing != std::ssize(setting_names))
        throw SetupError{fmt::format("ranks 0 and {} have different {}", rank,
                                     setting_names.at(static_cast<std::size_t>(differing)))};
      if (all[0].structure != 0 && all[rank].structure != 0 &&
          all[0].structure != all[rank].structure)
        throw SetupError{
            fmt::format("ranks 0 and {} have different models: their names, couplings or "
                        "placements are not the same",
                        rank)};
    }
    const unsigned workers =
        options.workers != 0
            ? options.workers
            : std::ranges::min(all, {}, &RankSettings::workers_wanted).workers_wanted;
    if (std::size_t{workers} * all.size() > max_workers)
      throw SetupError{fmt::format("{} ranks of {} workers are past the limit of {} workers",
                                   all.size(), workers, max_workers)};
    return workers;
  }

  [[nodiscard]] const Port& output_of(const Wire& wire) const {
    return *plan_->hierarchy.ports[wire.output].port;
  }

  [[nodiscard]] std::uint64_t key_of(const Wire& wire) const {
    const auto end = [this](std::uint32_t port) {
      const Hierarchy::PortRef& ref = plan_->hierarchy.ports[port];
      return mix(plan_->hierarchy.leaves[ref.leaf].seed ^
                 std::hash<std::string>{}(Access::entry(*ref.port).name));
    };
    const Coder* const coder = Access::entry(output_of(wire)).coder;
    const std::uint64_t type = coder != nullptr ? coder->bytes : 0;
    return mix(
        mix(mix(end(wire.output) + type) ^ (wire.to == none ? wire.input : end(wire.input))) +
        static_cast<std::uint64_t>(wire.delay.count()));
  }

  [[nodiscard]] std::string describe(const Wire& wire) const {
    return fmt::format(
        "{} to {}", output_of(wire).path(),
        wire.to == none ? "an observer" : plan_->hierarchy.ports[wire.input].port->path());
  }

  [[nodiscard]] std::uint32_t receiver_of(const Wire& wire) const {
    return wire.to == none ? plan_->end_of(wire).worker : party_of_[wire.to];
  }

  [[nodiscard]] bool can_be_urgent(const Wire& wire) const {
    return wire.to != none && !plan_->is_urgent.empty();
  }

  void find_cross_rank_wires() {
    const WorkerNumbering& numbering = plan_->numbering;
    plan_->cross_rank_wires.resize(numbering.ranks);
    for (std::uint32_t index = 0; index < plan_->wires.size(); ++index) {
      const Wire& wire = plan_->wires[index];
      const unsigned from = numbering.rank_of(party_of_[wire.from]);
      const unsigned to = numbering.rank_of(receiver_of(wire));
      if (from == to) continue;
      if (Access::entry(output_of(wire)).coder == nullptr)
        throw SetupError{fmt::format(
            "what goes from {} cannot cross between ranks; specialise tactus::Codec for its type",
            describe(wire))};
      if (from == numbering.rank) plan_->cross_rank_wires[to].outbound.push_back(index);
      if (to == numbering.rank) plan_->cross_rank_wires[from].inbound.push_back(index);
    }
    const auto key = [this](std::uint32_t index) { return key_of(plan_->wires[index]); };
    for (CrossRankWires& cross_rank : plan_->cross_rank_wires) {
      std::ranges::sort(cross_rank.outbound, {}, key);
      std::ranges::sort(cross_rank.inbound, {}, key);
    }
  }

  /// Each rank has placed the others' models too, but perhaps from only a part of them.
  void agree_on_far_ends() {
    std::vector<Packer> parts(plan_->cross_rank_wires.size());
    for (std::size_t rank = 0; rank < parts.size(); ++rank) {
      parts[rank].put(own_ends(plan_->cross_rank_wires[rank].outbound, &Wire::from));
      parts[rank].put(own_ends(plan_->cross_rank_wires[rank].inbound, &Wire::to));
    }
    const auto answers = communicator_->all_to_all(
        Collective::plan,
        [&parts](unsigned rank) -> std::string_view { return parts[rank].bytes(); });
    for (unsigned rank = 0; rank < answers.size(); ++rank) {
      Unpacker fields{answers[rank]};
      locate_far_ends(rank, fields, plan_->cross_rank_wires[rank].inbound, &Wire::from);
      locate_far_ends(rank, fields, plan_->cross_rank_wires[rank].outbound, &Wire::to);
    }
  }

  [[nodiscard]] std::vector<Crossing> own_ends(std::span<const std::uint32_t> wires,
                                               ModelId Wire::* end) const {
    std::vector<Crossing> ends;
    for (const std::uint32_t index : wires) {
      const Wire& wire = plan_->wires[index];
      ends.push_back({key_of(wire), wire.*end == none ? none : party_of_[wire.*end],
                      can_be_urgent(wire) && plan_->is_urgent[wire.input]});
    }
    return ends;
  }

  /// A wire that only the other rank has is for that one to name.
  void locate_far_ends(unsigned rank, Unpacker& fields, std::span<const std::uint32_t> wires,
                       ModelId Wire::* end) {
    std::vector<Crossing> theirs;
    fields.take(theirs);
    auto match = theirs.begin();
    for (const std::uint32_t index : wires) {
      const Wire& wire = plan_->wires[index];
      match = std::ranges::lower_bound(match, theirs.end(), key_of(wire), {}, &Crossing::key);
      if (match == theirs.end() || match->key != key_of(wire))
        throw SetupError{
            fmt::format("the ranks have different models: rank {} has no such coupling as {}", rank,
                        describe(wire))};
      if (wire.*end != none) party_of_[wire.*end] = plan_->numbering.party(rank, match->worker);
      if (end == &Wire::to && can_be_urgent(wire)) plan_->is_urgent[wire.input] = match->is_urgent;
      ++match;
    }
  }

  Plan* plan_;
  const ExternalPorts* external_ports_;
  Communicator* communicator_;
  std::vector<std::uint32_t> party_of_;
};

}  // namespace

std::vector<std::uint32_t> RankPartitioner::partition(Plan& plan,
                                                      const ExternalPorts& external_ports,
                                                      const Options& options, unsigned cores) {
  return Partition{plan, external_ports, *communicator_}.run(options, cores);
}

std::vector<LinkPlan> RankPartitioner::share_links(const Plan& plan) {
  const WorkerNumbering& numbering = plan.numbering;
  Packer packer;
  packer.put(plan.links);
  std::vector<LinkPlan> links;
  const std::vector<std::string> parts = communicator_->gather(Collective::plan, packer.bytes());
  for (unsigned rank = 0; rank < parts.size(); ++rank) {
    std::vector<LinkPlan> theirs;
    Unpacker{parts[rank]}.take(theirs);
    for (const auto& [from, to, lookahead, is_urgent, latency] : theirs)
      links.push_back(
          {numbering.party_from(rank, from), numbering.party_from(rank, to), lookahead, is_urgent});
  }
  return links;
}

}  // namespace tactus::detail
