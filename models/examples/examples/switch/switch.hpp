// A switch of four ports:
//
//   inputs -> router -> VC allocator -> switch allocator -> crossbar -> outputs
#pragma once

#include <array>
#include <string>

#include "examples/switch/pipeline.hpp"
#include "examples/switch/ports.hpp"

namespace tactus::examples {

class Switch final : public Coupled {
 public:
  InputArray<Flit> in{this, "in", switch_ports};
  OutputArray<Flit> out{this, "out", switch_ports};
  InputArray<Status> from_downstream{this, "from_downstream", switch_ports};
  OutputArray<Status> to_upstream{this, "to_upstream", switch_ports};

  std::array<const InputUnit*, switch_ports> inputs{};
  std::array<const Stage<Head>*, 4> stages{};

  explicit Switch(const SwitchSettings& settings) {
    auto& router = add<Router>("router", settings);
    auto& vc_allocator = add<VcAllocator>("vc_allocator", settings);
    auto& switch_allocator = add<SwitchAllocator>("switch_allocator", settings);
    auto& crossbar = add<Crossbar>("crossbar", settings);
    stages = {&router, &vc_allocator, &switch_allocator, &crossbar};
    connect(router.out, vc_allocator.in);
    connect(vc_allocator.out, switch_allocator.in);
    connect(switch_allocator.out, crossbar.in);

    // A flit that the router loses has no VC to give back.
    connect(crossbar.out, vc_allocator.gone);
    for (const Stage<Head>* stage : stages) {
      if (stage != &router) connect(stage->lost, vc_allocator.gone);
    }

    for (std::size_t port = 0; port < switch_ports; ++port) {
      auto& input = add<InputUnit>("input" + std::to_string(port), port, settings.vcs);
      inputs.at(port) = &input;
      connect(in[port], input.in);
      connect(input.head, router.in);
      connect(input.status, to_upstream[port]);
      connect(crossbar.out, input.gone);
      for (const Stage<Head>* stage : stages) connect(stage->lost, input.gone);

      auto& output = add<OutputUnit>("output" + std::to_string(port), port);
      connect(crossbar.out, output.in);
      connect(output.out, out[port]);
      connect(from_downstream[port], switch_allocator.status[port]);
    }
  }
};

}  // namespace tactus::examples
