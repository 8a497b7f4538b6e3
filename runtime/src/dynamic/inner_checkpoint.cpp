// The model's own `checkpoint` has added the children again, by name. This gives them their order,
// their couplings, their states and their messages.
#include <fmt/format.h>

#include "checkpoint/model_state.hpp"
#include "dynamic/executive.hpp"
#include "plan/components.hpp"

namespace tactus::detail {
namespace {

/// The ports of a dynamic model and of all that is in it.
class PortTable {
 public:
  void add(const Component& model) {
    for (const PortEntry& entry : Access::identity(model).ports.entries()) {
      numbers_[entry.port_of(model)] = ports_.size();
      ports_.push_back(entry.port_of(model));
    }
  }

  void transfer(Archive& archive, const Port*& port) const {
    std::uint64_t number = archive.is_restoring() ? 0 : numbers_.at(port);
    archive(number);
    if (number >= ports_.size()) throw Error{"it was saved with a port that it does not have here"};
    port = ports_[number];
  }

  void transfer(Archive& archive, InnerMessage& message) const {
    archive(message.source);
    transfer(archive, message.port);
    message.value.transfer(archive, *message.port);
  }

  /// Calls `post(time, message)` for each that is restored.
  template <class Post>
  void transfer(Archive& archive, const InnerQueue& queue, Post post) const {
    std::vector<std::pair<Time, InnerMessage>> messages{queue.messages.begin(),
                                                        queue.messages.end()};
    messages.resize(archive.count(messages.size()));
    for (auto& [time, message] : messages) {
      archive(time);
      transfer(archive, message);
      if (archive.is_restoring()) post(time, std::move(message));
    }
  }

 private:
  std::vector<const Port*> ports_;
  std::unordered_map<const Port*, std::size_t> numbers_;
};

}  // namespace

void Executive::restore_order(std::span<const std::pair<std::string, std::uint64_t>> saved) {
  const std::vector<Child*> children = children_in_order();
  if (saved.size() != children.size())
    throw Error{
        fmt::format("it was saved with {} children, and its checkpoint() has left it with {}",
                    saved.size(), children.size())};
  std::multimap<std::string_view, Child*> by_name;
  for (Child* child : children) by_name.emplace(child->model->name(), child);
  members_ = {};
  leaving_ = {};
  for (const auto& [name, number] : saved) {
    const auto child = by_name.lower_bound(name);
    if (child == by_name.end() || child->first != name)
      throw Error{"its checkpoint() has not added the child " + name};
    child->second->number = number;
    enrol(*by_name.extract(child).mapped());
  }
  added_.clear();
  deliveries_.clear();
  removed_.clear();
  has_started_ = true;
  has_changed_ = false;
}

void Executive::checkpoint(Archive& archive) {
  std::vector<Child*> children = children_in_order();
  std::vector<std::pair<std::string, std::uint64_t>> saved;
  saved.reserve(children.size());
  for (const Child* child : children) saved.emplace_back(child->model->name(), child->number);
  archive(saved, last_number_, step_);

  if (archive.is_restoring()) {
    restore_order(saved);
    children = children_in_order();
  }

  PortTable ports;
  ports.add(*model_);
  for (const Child* child : children) {
    for (const Component* part : components_of(*child->model)) ports.add(*part);
  }
  std::vector<Couplings::Coupling> couplings = couplings_.all();
  couplings.resize(archive.count(couplings.size()));
  if (archive.is_restoring()) couplings_ = {};
  for (Couplings::Coupling& coupling : couplings) {
    ports.transfer(archive, coupling.from);
    ports.transfer(archive, coupling.to);
    archive(coupling.delay);
    if (coupling.delay > Duration{}) MessageCopy::coder_for(*coupling.to);
    if (archive.is_restoring()) couplings_.add(coupling);
  }

  ports.transfer(archive, leaving_, [this](Time time, InnerMessage message) {
    leaving_.messages.emplace(time, std::move(message));
  });
  for (auto& entry : members_.all()) {
    Member& member = entry.second;
    Timer timer = member.timer;
    transfer_model(archive, *member.model, timer);
    members_.set_timer(member, timer);
    ports.transfer(archive, member.inputs, [&](Time time, InnerMessage message) {
      members_.post(member, time, std::move(message));
    });
  }
  if (Access::format(archive) >= 2) {
    for (auto& [number, member] : members_.all())
      archive(member.least_advance, member.reaction_cost);
    sent_.resize(archive.count(sent_.size()));
    for (InnerMessage& message : sent_) ports.transfer(archive, message);
  }
  if (archive.is_restoring()) look_beyond_step();
}

}  // namespace tactus::detail
