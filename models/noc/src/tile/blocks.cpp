// Links are sorted by where they lead, with no knowledge of the grid's shape. A mesh's port comes
// to one or two groups for a block, and a torus's to a few more.
#include "tile/blocks.hpp"

#include <algorithm>
#include <bit>
#include <memory>

namespace tactus::noc {

Blocks::Blocks(const Layout& layout, const Tiling& tiling)
    : layout_{layout},
      block_shift_{static_cast<unsigned>(std::countr_zero(layout.block_routers()))},
      blocks_(((tiling.routers() - 1) >> block_shift_) + 1),
      awake_words_{(blocks_.size() + word_bits - 1) / word_bits},
      awake_{memory_.array<Word>(layout.slots * awake_words_).data()},
      edge_scratch_{new_planes(max_tile_vcs)},
      scratch_{new_planes((std::size_t{3} * layout.ports * layout.speedup * layout.ports) +
                          Layout::sum_bits)} {
  for (std::uint32_t number = 0; number < blocks_.size(); ++number) {
    Block& block = blocks_[number];
    block.number = number;
    block.first_router = number << block_shift_;
    block.arriving = memory_.array<VcSet>(signals * layout.slots).data();
    block.planes = new_planes(layout.size);
    for (unsigned lane = 0; lane < layout.lanes; ++lane)
      fill_credits(block, layout.output_at(lane));
    for (unsigned node = 0; node < layout.node_ports; ++node) {
      for (unsigned vc = 0; vc < 1U << layout.vc_bits; ++vc)
        fill_credits(block, layout.source_at(layout.first_node_port + node) +
                                Layout::Source::channel_at(vc));
    }
  }
  for (std::uint32_t router = 0; router < tiling.routers(); ++router) {
    for (unsigned port = 0; port < layout.first_node_port; ++port) {
      if (const auto far = tiling.far_end(router, port)) link(of(router), router, port, *far);
    }
  }
}

Word* Blocks::new_planes(std::size_t count) {
  constexpr std::size_t cache_line = 64;
  const std::size_t words = count * layout_.words;
  auto* const first = static_cast<Word*>(memory_.allocate(words * sizeof(Word), cache_line));
  std::uninitialized_fill_n(first, words, 0);
  return first;
}

void Blocks::fill_credits(const Block& block, std::size_t channel) const {
  for (const unsigned bit : SetBits{layout_.depth})
    std::fill_n(&word(block, channel + Layout::Output::credits + bit, block.first_router),
                layout_.words, ~Word{0});
}

/// The packets that are under way get ones in the new bits, and so overflow when they would have.
void Blocks::widen_lengths(Block& block, unsigned last_flit) const {
  const auto add = [&](std::size_t to, std::size_t from) {
    for (unsigned i = 0; i < layout_.words; ++i)
      block.planes[(to * layout_.words) + i] |= block.planes[(from * layout_.words) + i];
  };
  for (; last_flit >> block.length_bits != 0; ++block.length_bits) {
    for (unsigned lane = 0; lane < layout_.lanes; ++lane) {
      const std::size_t channel = Layout::input_at(lane);
      for (unsigned port = 0; port < layout_.ports; ++port)
        add(channel + Layout::Input::length + block.length_bits,
            channel + Layout::Input::out_port + port);
    }
    for (unsigned node = 0; node < layout_.node_ports; ++node) {
      const std::size_t source = layout_.source_at(layout_.first_node_port + node);
      add(source + Layout::Source::length + block.length_bits, source + Layout::Source::is_sending);
    }
  }
}

void Blocks::link(Block& block, std::uint32_t router, unsigned port, Tiling::FarEnd far) {
  const unsigned word = (router - block.first_router) / word_bits;
  const Word bit = Word{1} << (router % word_bits);
  if (far.neighbor) {
    const Block::EdgeLinks like{0, word, *far.neighbor, far.router / word_bits,
                                static_cast<int>((far.router - router) % word_bits)};
    std::vector<Block::EdgeLinks>& groups = block.edge_links[port];
    const auto found = std::ranges::find_if(groups, [&like](const Block::EdgeLinks& group) {
      return group.word == like.word && group.neighbor == like.neighbor &&
             group.far_word == like.far_word && group.rotation == like.rotation;
    });
    (found != groups.end() ? *found : groups.emplace_back(like)).senders |= bit;
    return;
  }
  Block* const target = &of(far.router);
  const unsigned rotation = (far.router - router) % layout_.block_routers();
  std::vector<Block::Links>& groups = block.links[port];
  const auto found = std::ranges::find_if(groups, [&](const Block::Links& group) {
    return group.target == target && group.rotation == rotation;
  });
  Block::Links& links = found != groups.end()
                            ? *found
                            : groups.emplace_back(Block::Links{new_planes(1), target, rotation});
  links.senders[word] |= bit;
  links.stay_in_words &= rotation != 0 && word == (far.router - target->first_router) / word_bits;
}

std::uint64_t Blocks::read(std::uint32_t router, std::size_t plane, unsigned bits) const {
  std::uint64_t number = 0;
  for (unsigned bit = 0; bit < bits; ++bit)
    number |= ((word(of(router), plane + bit, router) >> (router % word_bits)) & 1U) << bit;
  return number;
}

void Blocks::send_over_edge(const Block& block, unsigned port, unsigned vcs,
                            std::vector<Departures::Addressed<EdgeBatch>>& batches) const {
  for (const Block::EdgeLinks& links : block.edge_links[port]) {
    for (unsigned first = 0; vcs >> first != 0; first += EdgeBatch::vcs) {
      // In place, since a copy would stall on the fields just written.
      auto& [batch, neighbor] = batches.emplace_back();
      neighbor = links.neighbor;
      batch.word = links.far_word;
      batch.port = static_cast<std::uint8_t>(port ^ 1U);
      batch.first_vc = static_cast<std::uint8_t>(first);
      Word used = 0;
      for (unsigned vc = first; vc < first + EdgeBatch::vcs; ++vc) {
        const Word senders = ((vcs >> vc) & 1U) != 0 ? links.senders : 0;
        used |= batch.routers[vc - first] =
            std::rotl(edge_scratch_[(vc * layout_.words) + links.word] & senders, links.rotation);
      }
      if (used == 0) batches.pop_back();
    }
  }
}

bool Blocks::receive(EdgeBatch& batch, Signal signal, std::int64_t cycle) {
  const std::uint32_t router = batch.word * word_bits;
  Block& block = of(router);
  const std::size_t wire =
      layout_.wire_at(layout_.arrivals(signal, cycle), batch.port) + batch.first_vc;
  unsigned vcs = 0;
  Word left = 0;
  for (unsigned vc = 0; vc < EdgeBatch::vcs; ++vc) {
    Word& routers = batch.routers[vc];
    Word& arrived = word(block, wire + vc, router);
    vcs |= (routers != 0 ? 1U : 0U) << vc;
    routers &= std::exchange(arrived, arrived | routers);
    left |= routers;
  }
  announce(block, signal, cycle, batch.port, vcs << batch.first_vc);
  return left == 0;
}

}  // namespace tactus::noc
