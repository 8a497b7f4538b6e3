// The public class only passes its calls on.
#include <tactus/dynamic.hpp>

#include "dynamic/executive.hpp"

namespace tactus {

Dynamic::Dynamic() : executive_{std::make_unique<detail::Executive>(*this)} {
  detail::Access::identity(*this).is_dynamic = true;
}

Dynamic::~Dynamic() = default;

void Dynamic::adopt(std::string name, std::unique_ptr<Component> child) {
  executive_->adopt(std::move(name), std::move(child));
}

void Dynamic::remove(const Component& child) { executive_->remove(child); }

void Dynamic::couple(const Port& from, const Port& to, Duration delay) {
  executive_->couple(from, to, delay);
}

void Dynamic::disconnect(const Port& from, const Port& to) { executive_->disconnect(from, to); }

void Dynamic::post(const InputPort& port, const detail::AnyMessage& message) {
  executive_->deliver(port, message);
}

std::size_t Dynamic::size() const { return executive_->size(); }

Next Dynamic::start() { return executive_->start(); }

void Dynamic::output() const { executive_->output(); }

Next Dynamic::internal() { return executive_->transit(true); }

Next Dynamic::external(Duration /*elapsed*/) { return executive_->transit(false); }

void Dynamic::checkpoint_base(Archive& archive) { executive_->checkpoint(archive); }

}  // namespace tactus
