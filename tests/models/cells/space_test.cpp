// Cell spaces against plain programs that share nothing with them.
#include <map>

#include "examples/fire.hpp"
#include "examples/life.hpp"
#include "support/checkpoints.hpp"
#include "support/property.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

using cells::Border;
using cells::Coordinates;
using cells::Delay;
using cells::Shape;

template <class Space>
auto states_of(const Space& space) {
  std::vector<typename Space::State> states;
  states.reserve(space.shape().cells());
  for (std::size_t cell = 0; cell < space.shape().cells(); ++cell) states.push_back(space.at(cell));
  return states;
}

std::vector<bool> next_generation(const std::vector<bool>& alive, int width, bool wraps) {
  const int height = static_cast<int>(alive.size()) / width;
  const auto at = [&](int x, int y) {
    if (!wraps && (x < 0 || y < 0 || x >= width || y >= height)) return 0;
    const int cell = ((y + height) % height * width) + ((x + width) % width);
    return alive[static_cast<std::size_t>(cell)] ? 1 : 0;
  };
  std::vector<bool> next;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      int living = -at(x, y);
      for (int i = 0; i < 9; ++i) living += at(x - 1 + (i % 3), y - 1 + (i / 3));
      next.push_back(living == 3 || (living == 2 && at(x, y) == 1));
    }
  }
  return next;
}

RC_GTEST_PROP(Cells, LifeMatchesAPlainArray, ()) {
  const bool wraps = from_to(0, 1) == 1;
  const Coordinates size{from_to(1, 30), from_to(1, 30)};
  const auto seed = static_cast<std::uint64_t>(from_to(0, 1000));
  cells::Space<examples::Life> space{
      {.size = size,
       .border = wraps ? Border::wrapped : Border::bounded,
       .delay = *rc::gen::element(Delay::transport, Delay::inertial),
       .slabs = static_cast<unsigned>(from_to(1, size[1]))},
      {},
      [seed](const Coordinates& position) { return examples::is_drawn(position, 0.35, seed); }};
  std::vector<bool> alive = states_of(space);
  Runtime runtime{space, {.workers = *rc::gen::element(1U, 2U, 3U, 8U)}};
  for (int generation = 1; generation <= 12; ++generation) {
    runtime.run_until((1s * generation) + 1ns);
    alive = next_generation(alive, size[0], wraps);
    RC_ASSERT(states_of(space) == alive);
  }
}

/// Its states and delays, some of them zero, follow from all that it sees.
struct Hashing {
  using State = std::uint8_t;

  [[nodiscard]] static cells::Update<State> of(State state, const std::vector<State>& seen,
                                               Time now) {
    auto hash = static_cast<std::uint64_t>(now.count());
    for (const State neighbour : seen) hash = Random{hash + neighbour}();
    Random random{hash + state};
    const auto next = static_cast<State>(random.below(4));
    // Only a rise above what it shows can have no delay, so that every instant ends.
    return {random.chance(0.6) ? next : state,
            1ms * (random.below(4) + (next > seen.front() ? 0 : 1))};
  }

  cells::Update<State> operator()(const cells::Cell<State>& cell) const {
    std::vector<State> seen{cell.shown()};
    for (const State neighbour : cell.neighbours()) seen.push_back(neighbour);
    for (const State input : cell.inputs()) seen.push_back(input);
    return of(cell.state(), seen, cell.now());
  }
};

/// Cell-DEVS as the definition reads: each cell has a queue of the states that it is to show.
class PlainSpace {
 public:
  std::vector<std::uint8_t> shown;

  explicit PlainSpace(const Shape& shape)
      : shown(shape.cells()), shape_{&shape}, states_{shown}, queues_(shown.size()) {}

  void run_until(Time end) {
    std::vector<bool> changed(shown.size(), true);
    for (Time now; now < end;) {
      if (now > Time{} || has_started_) {
        for (std::size_t cell = 0; cell < shown.size(); ++cell) changed[cell] = show(cell, now);
      }
      has_started_ = true;
      for (std::size_t cell = 0; cell < shown.size(); ++cell) evaluate(cell, changed, now);
      now = infinity;
      for (const auto& queue : queues_)
        now = queue.empty() ? now : std::min(now, queue.begin()->first);
    }
  }

 private:
  bool show(std::size_t cell, Time now) {
    const auto [first, last] = queues_[cell].equal_range(now);
    if (first == last) return false;
    shown[cell] = std::prev(last)->second;
    queues_[cell].erase(now);
    return true;
  }

  void evaluate(std::size_t cell, const std::vector<bool>& changed, Time now) {
    bool is_active = changed[cell];
    std::vector<std::uint8_t> seen{shown[cell]};
    for (const Coordinates& offset : shape_->neighbourhood) {
      Coordinates at = shape_->position_of(cell);
      bool is_inside = true;
      for (std::size_t i = 0; i < at.size(); ++i) {
        const int side = shape_->size[i];
        at[i] += offset[i];
        if (shape_->border == Border::wrapped) at[i] = ((at[i] % side) + side) % side;
        is_inside = is_inside && at[i] >= 0 && at[i] < side;
      }
      if (!is_inside) continue;
      seen.push_back(shown[shape_->cell_at(at)]);
      is_active = is_active || changed[shape_->cell_at(at)];
    }
    const auto [state, delay] = Hashing::of(states_[cell], seen, now);
    if (!is_active || state == states_[cell]) return;
    states_[cell] = state;
    if (shape_->delay == Delay::inertial) queues_[cell].clear();
    if (shape_->delay == Delay::transport || state != shown[cell])
      queues_[cell].emplace(now + delay, state);
  }

  const Shape* shape_;
  std::vector<std::uint8_t> states_;
  std::vector<std::multimap<Time, std::uint8_t>> queues_;
  bool has_started_ = false;
};

Shape random_cell_shape() {
  const auto dimensions = static_cast<std::size_t>(from_to(1, 4));
  Shape shape{.size = Coordinates(dimensions),
              .border = *rc::gen::element(Border::bounded, Border::wrapped),
              .delay = *rc::gen::element(Delay::transport, Delay::inertial)};
  for (int& side : shape.size) side = from_to(1, dimensions < 3 ? 9 : 3);
  shape.slabs = static_cast<unsigned>(from_to(1, shape.size.back()));
  if (const int kind = from_to(0, 2); kind < 2) {
    shape.neighbourhood =
        kind == 0 ? cells::moore(dimensions) : cells::von_neumann(dimensions, from_to(1, 2));
    return shape;
  }
  shape.neighbourhood.assign(static_cast<std::size_t>(from_to(1, 5)), Coordinates(dimensions));
  for (Coordinates& offset : shape.neighbourhood) {
    for (int& step : offset) step = from_to(-4, 4);
  }
  return shape;
}

TEST(Cells, AnyShapeAndDelayMatchesTheDefinitionAcrossACheckpoint) {
  EXPECT_TRUE(check_in_full([] {
    const Shape shape = random_cell_shape();
    PlainSpace plain{shape};
    plain.run_until(15ms);

    cells::Space<Hashing> first{shape};
    Runtime before{first, {.workers = *rc::gen::element(1U, 2U, 3U)}};
    before.allow_checkpoints();
    before.run_until(500us * from_to(0, 30));
    cells::Space<Hashing> second{shape};
    Runtime after{second,
                  {.mode = *rc::gen::element(Mode::logical, Mode::predict),
                   .workers = *rc::gen::element(1U, 2U, 8U),
                   .window = infinity}};
    after.restore(checkpoint_of(bytes_of(before.checkpoint())));
    after.run_until(15ms);
    RC_ASSERT(states_of(second) == plain.shown);
  }));
}

TEST(Cells, FireReachesEachCellByTheQuickestWay) {
  using examples::Fire;
  const Fire fire{0.6};
  const Coordinates origin{9, 12};
  const auto has_fuel = [&origin](const Coordinates& at) {
    return at == origin || examples::is_drawn(at, 0.6, 1);
  };
  cells::Space<Fire> space{
      {.size = {40, 25}, .delay = Delay::inertial, .slabs = 5}, fire, [&](const Coordinates& at) {
        return Fire::State{has_fuel(at) ? Fire::Phase::fuel : Fire::Phase::bare};
      }};
  Runtime runtime{space, {.workers = 3}};
  runtime.script(space.in, 2s, {space.shape().cell_at(origin), {}});
  std::map<Coordinates, Time> found;
  runtime.observe(space.out, [&](Time time, const auto& change) {
    if (change.value.phase == Fire::Phase::burning)
      found[space.shape().position_of(change.cell)] = time;
  });
  runtime.run();

  // Dijkstra's algorithm.
  std::map<Coordinates, Time> expected;
  for (std::multimap<Time, Coordinates> front{{2s, origin}}; !front.empty();) {
    const auto next = front.extract(front.begin());
    const Coordinates& at = next.mapped();
    if (at[0] < 0 || at[0] >= 40 || at[1] < 0 || at[1] >= 25 || !has_fuel(at) ||
        !expected.emplace(at, next.key()).second)
      continue;
    for (const Coordinates& from : cells::moore(2))
      front.emplace(next.key() + fire.crossing_time(from),
                    Coordinates{at[0] - from[0], at[1] - from[1]});
  }
  EXPECT_GT(expected.size(), 500);
  EXPECT_EQ(found, expected);
}

TEST(Cells, OnlyThoseNearAChangeCostTime) {
  cells::Space<examples::Life> space{{.size = {300, 300}}, {}, [](const Coordinates& at) {
                                       return at[1] == 150 && std::abs(at[0] - 150) < 2;
                                     }};
  Runtime{space}.run_until(100s + 1ns);
  // A blinker changes four cells a generation, which 21 can see.
  EXPECT_EQ(space.evaluations(), (300 * 300) + (100 * 21));
}

TEST(Cells, AnImpossibleShapeOrCellIsRefused) {
  const auto refusal = [](const Shape& shape) {
    return error_of([&] { cells::Space<Hashing>{shape}; });
  };
  EXPECT_THAT(refusal({.size = {}}), HasSubstr("dimension"));
  EXPECT_THAT(refusal({.size = {3, 0}}), HasSubstr("a positive size"));
  EXPECT_THAT(refusal({.size = {3, 3}, .neighbourhood = {{1}}}), HasSubstr("with 1 coordinates"));
  cells::Space<Hashing> space{{.size = {3, 3}}};
  Runtime runtime{space};
  runtime.script(space.in, 1ms, {9, 1});
  EXPECT_THAT(error_of<RunError>([&] { runtime.run_until(1s); }),
              HasSubstr("an input is for cell 9"));
}

}  // namespace
}  // namespace tactus::test
