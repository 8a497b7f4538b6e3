// What a model has besides its state: a name, a parent and the list of its ports.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tactus/arena.hpp>
#include <tactus/coupled.hpp>
#include <vector>

namespace tactus {
class Statistic;
}  // namespace tactus

namespace tactus::detail {

inline std::uintptr_t address_of(const void* place) {
  // NOLINTNEXTLINE(*-reinterpret-cast): clang-tidy 19's analyser crashes on a bit_cast here
  return reinterpret_cast<std::uintptr_t>(place);
}

struct PortEntry {
  std::uintptr_t offset;  // From its model's address, so that models of a kind have equal entries.
  std::string name;
  const Coder* coder;  // If its type has one.
  Printer printer;     // Likewise, for an input.
  bool is_input;
  bool is_activity = false;

  [[nodiscard]] static std::uintptr_t offset_of(const Port& port) {
    return address_of(&port) - address_of(&port.owner());
  }
  [[nodiscard]] Port* port_of(const Component& model) const {
    // NOLINTNEXTLINE(*-no-int-to-ptr, *-reinterpret-cast): it undoes `offset_of`
    return reinterpret_cast<Port*>(address_of(&model) + offset);
  }

  friend bool operator==(const PortEntry&, const PortEntry&) = default;
};

/// Models with the same ports share one list, which would otherwise be as large as they are.
class PortList {
 public:
  [[nodiscard]] std::span<const PortEntry> entries() const {
    return {size_ > 0 ? entries_->data() : nullptr, size_};
  }

  /// It allocates nothing while the ports are those of a list that was lately offered.
  void add(PortEntry&& entry);
  /// Its own copy, to change.
  [[nodiscard]] std::span<PortEntry> edit() { return own_entries(); }

  /// Returns whether the two were equal, and so are now one.
  bool share(const PortList& other) {
    if (entries_ == other.entries_) return size_ == other.size_;
    if (!std::ranges::equal(entries(), other.entries())) return false;
    entries_ = other.entries_;
    return true;
  }
  /// To the next models that this thread builds.
  void offer() const;

 private:
  [[nodiscard]] std::vector<PortEntry>& own_entries();

  std::shared_ptr<std::vector<PortEntry>> entries_;
  std::uint32_t size_ = 0;  // A list that is shared may go on beyond that.
};

class Interruption;

/// What most of a large model's atomic models do without.
struct Extras {
  Arena spare_arena;
  // Of a coupled model, so that a hierarchy can be sized without a visit to each atomic one.
  std::vector<const Coupled*> coupled_children;
  std::size_t ports_of_children = 0;  // As they were added.
};

struct Identity final {
  static void* operator new(std::size_t bytes);
  static void operator delete(void* place);

  [[nodiscard]] Extras& make_extras() {
    if (!extras) extras = std::make_unique<Extras>();
    return *extras;
  }

  std::string name;
  Component* parent = nullptr;
  std::unique_ptr<Extras> extras;
  std::unique_ptr<std::vector<Statistic*>> statistics;
  Printer printer = nullptr;             // Of the whole object, if its type has one.
  Interruption* interruption = nullptr;  // While a thread beside its worker runs its output.
  [[no_unique_address]] PortList ports;
  std::optional<unsigned> worker;
  std::uint32_t first_port = 0;        // Where its ports start in the hierarchy's numbering.
  std::uint32_t ordinal = UINT32_MAX;  // Its number in the last snapshot, if it was in that.
  std::int16_t rank = -1;              // The user's choice, if there is one.
  bool is_atomic = false;
  bool runs_here = true;
  bool is_join = false;
  bool is_dynamic = false;
  bool has_been_planned = false;
  bool drew_before_seeding = false;
};

/// Throws `SetupError` unless `model` may couple those ports.
void check_coupling(const Component& model, const Port& from, const Port& to, Duration delay,
                    const std::function<bool(const Port&)>& is_childs);

}  // namespace tactus::detail
