// The levels are built from the outside in, so that the depth is not limited by the stack.
#include <fmt/format.h>

#include <tactus/synthetic/devstone.hpp>
#include <tactus/tactus.hpp>

namespace tactus::synthetic {
namespace {

constexpr double max_parts = 1e7;

class Seed final : public Atomic {
 public:
  Output<int> out{this, "out"};

 private:
  Next start() override { return after({}); }
  void output() const override { out.send(0); }
};

}  // namespace

class Devstone::Cell final : public Atomic {
 public:
  Input<int> in{this, "in"};
  Output<int> out{this, "out"};

  void add_to(Counts& counts) const {
    ++counts.atomics;
    counts.internals += internals_;
    counts.externals += externals_;
    counts.events += events_;
  }

 private:
  void output() const override { out.send(0); }
  Next internal() override {
    ++internals_;
    return passive();
  }
  Next external(Duration /*elapsed*/) override {
    ++externals_;
    events_ += in.size();
    return after({});
  }

  std::uint64_t internals_ = 0;
  std::uint64_t externals_ = 0;
  std::uint64_t events_ = 0;
};

class Devstone::Level final : public Coupled {
 public:
  Input<int> in1{this, "in1"};
  Input<int> in2{this, "in2"};
  Output<int> out1{this, "out1"};
  Output<int> out2{this, "out2"};

  /// Every level has the same `names` for its cells. They are needed only while it is filled.
  Level(std::vector<const Cell*>& cells, std::vector<std::string>& names)
      : cells_{&cells}, names_{&names} {}

  void fill_innermost() {
    const Cell& cell = add_cell();
    connect(in1, cell.in);
    connect(cell.out, out1);
  }

  /// Returns the level inside it.
  Level& fill(Type type, int width) {
    auto& inner = add<Level>("inner", *cells_, *names_);
    connect(in1, inner.in1);
    connect(inner.out1, out1);
    if (type == Type::ho) connect(in1, inner.in2);
    if (type == Type::homod) {
      add_triangle(width - 1, inner);
    } else {
      add_row(type, width - 1);
    }
    return inner;
  }

 private:
  using Row = std::vector<const Cell*>;

  const Cell& add_cell() {
    if (added_ == names_->size()) names_->push_back(fmt::format("cell[{}]", added_));
    return *cells_->emplace_back(&add<Cell>((*names_)[added_++]));
  }

  void add_row(Type type, int size) {
    const Cell* previous = nullptr;
    for (int i = 0; i < size; ++i) {
      const Cell& cell = add_cell();
      connect(type == Type::ho ? in2 : in1, cell.in);
      if (type != Type::li && previous != nullptr) connect(previous->out, cell.in);
      if (type == Type::ho) connect(cell.out, out2);
      previous = &cell;
    }
  }

  /// The top row feeds the inner level, and all of the second row feeds all of the top row. Each
  /// further row is one shorter, and feeds all but the first of the row above, one to one.
  void add_triangle(int size, const Level& inner) {
    Row above;
    for (int i = 0; i < size; ++i) {
      const Cell& cell = *above.emplace_back(&add_cell());
      connect(in2, cell.in);
      connect(cell.out, inner.in2);
    }
    for (int length = size; length > 0; --length) {
      Row row;
      for (int i = 0; i < length; ++i) {
        const Cell& cell = *row.emplace_back(&add_cell());
        if (length < size) {
          connect(cell.out, above[row.size()]->in);
        } else {
          for (const Cell* top : above) connect(cell.out, top->in);
        }
      }
      connect(in2, row.front()->in);
      above = std::move(row);
    }
  }

  std::vector<const Cell*>* cells_;
  std::vector<std::string>* names_;
  std::size_t added_ = 0;
};

Devstone::Devstone(Type type, int width, int depth) : Coupled{"devstone"} {
  if (width < 1 || depth < 1) throw SetupError{"DEVStone's width and depth must be at least 1"};
  if (1.0 * width * depth * (type == Type::homod ? 3.0 * width : 1) > max_parts) {
    throw SetupError{fmt::format(
        "DEVStone of width {} and depth {} is past the limit of {:.0f} models or couplings", width,
        depth, max_parts)};
  }
  const Seed& seed = add<Seed>("seed");
  cells_.reserve(static_cast<std::size_t>(width) * static_cast<std::size_t>(depth));
  std::vector<std::string> names;
  Level* level = &add<Level>("outer", cells_, names);
  connect(seed.out, level->in1);
  connect(seed.out, level->in2);
  for (int i = 1; i < depth; ++i) level = &level->fill(type, width);
  level->fill_innermost();
}

Devstone::Counts Devstone::counts() const {
  Counts counts;
  for (const Cell* cell : cells_) cell->add_to(counts);
  return counts;
}

}  // namespace tactus::synthetic
