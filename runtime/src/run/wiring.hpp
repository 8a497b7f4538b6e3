// Ties the ports of the models to the workers that run them.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "cluster/communicator.hpp"
#include "cluster/message_codecs.hpp"
#include "plan/plan.hpp"
#include "run/attachments.hpp"
#include "run/workers.hpp"

namespace tactus::detail {

class Wiring {
 public:
  /// Claims the model, seeds its streams, and numbers its inputs after the observers'.
  /// Throws `SetupError` if what comes from outside is to be recorded and cannot be.
  Wiring(const Plan& plan, Attachments& attachments);

  [[nodiscard]] std::span<InputPort* const> inputs() const { return inputs_; }
  /// By inlet, and then in a cluster by forwarded inlet.
  [[nodiscard]] std::span<const InletRoute> inlet_routes() const { return inlet_routes_; }
  /// By worker.
  [[nodiscard]] std::span<const std::vector<Activities::Member>> activities() const {
    return activities_;
  }

  [[nodiscard]] std::span<const std::vector<std::unique_ptr<SharedBag>>> shared_bags() const {
    return shared_bags_;
  }

  /// Gives each output its routes, which lead to the writers of the worker that runs it, and posts
  /// the script and what an earlier engine has left. The ports of `chains` get their probes too.
  void lay_routes(const Plan& plan, const Workers& workers, const Attachments& attachments,
                  Chains* chains);
  /// Once the workers have begun a run: puts the messages and the news of suspended simulated cores
  /// on their way again.
  void send_what_was_in_transit(const Workers& workers, const Snapshot& snapshot);
  /// Before that, in a cluster: tells each rank where its wires end here, and learns the same of
  /// it.
  void exchange_addresses(const Plan& plan, Communicator& communicator, MessageCodecs& codecs);

 private:
  struct Resent {
    const Snapshot::Message* message;
    InputTarget target;
  };

  [[nodiscard]] std::vector<InputTarget> targets_of(const Plan& plan, const InputPort& port,
                                                    std::uint32_t source) const;
  void take_over(const Plan& plan, const Workers& workers, const Attachments& attachments,
                 Chains* chains);
  void reset_models(const Hierarchy& hierarchy, const Attachments& attachments);
  void add_shared_bag(const Plan& plan, const SharedBagPlan& ports);
  void require_coder(const Address& address) const;
  [[nodiscard]] Address address_of(const Plan& plan, const Wire& wire) const;
  std::shared_ptr<const void> claim_ = std::make_shared<char>();
  std::vector<InputPort*> inputs_;
  std::vector<std::uint32_t> input_of_;  // By port of the hierarchy, until the routes are laid.
  std::vector<Route> routes_;
  std::map<std::uint32_t, Address> far_addresses_;  // By wire, until then too.
  std::vector<InletRoute> inlet_routes_;
  std::vector<std::vector<std::unique_ptr<SharedBag>>> shared_bags_;
  std::size_t first_shared_bag_input_ = 0;
  std::vector<std::uint32_t> shared_bag_slots_;  // By input, from that one on.
  std::vector<std::vector<Activities::Member>> activities_;
  std::vector<Resent> in_transit_;  // Until they are sent.
};

}  // namespace tactus::detail
