// An archive restores each kind of value exactly or refuses it, and saving changes nothing.
#include <bitset>
#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <queue>
#include <set>
#include <stack>
#include <system_error>
#include <typeindex>
#include <unordered_map>
#include <unordered_set>
#include <valarray>
#include <variant>

#include "support/checkpoints.hpp"
#include "support/property.hpp"
#include "support/support.hpp"

namespace tactus::test::archived {

/// A container with a codec that knows of more than its elements.
class Rotor {
 public:
  std::vector<char> teeth;
  char position = 0;

  auto begin() { return teeth.begin(); }
  auto end() { return teeth.end(); }
};

}  // namespace tactus::test::archived

template <>
struct tactus::Codec<tactus::test::archived::Rotor> {
  static void encode(const test::archived::Rotor& rotor, std::string& bytes) {
    bytes += rotor.position;
    bytes.append(rotor.teeth.begin(), rotor.teeth.end());
  }
  static test::archived::Rotor decode(std::string_view bytes) {
    return {{bytes.begin() + 1, bytes.end()}, bytes.front()};
  }
};

namespace tactus::test::archived {
namespace {

struct Idle final : PeriodicTask {
  Idle() : PeriodicTask{1ms} {}
  void run() override {}
  void checkpoint(Archive& /*archive*/) override {}
};

Checkpoint with_attachment(const std::function<void(Archive&)>& attach) {
  Coupled top{"top"};
  top.add<Idle>("idle");
  Runtime runtime{top, {.workers = 1}};
  runtime.allow_checkpoints();
  return checkpoint_of(bytes_of(runtime.checkpoint(attach)));
}

template <class T>
void carry(T& from, T& to) {
  with_attachment([&from](Archive& archive) {
    archive(from);
  }).read_attachment([&to](Archive& archive) { archive(to); });
}

template <class T>
T carried(T from, T to = {}) {
  carry(from, to);
  return to;
}

template <class T>
std::string refusal_of(T from, T to) {
  return error_of<Error>([&] { carry(from, to); });
}

template <class T>
std::string refusal_to_save(T value) {
  return error_of<Error>([&] { with_attachment([&value](Archive& archive) { archive(value); }); });
}

template <class T>
auto in_order(const T& elements) {
  return std::vector(std::begin(elements), std::end(elements));
}

TEST(Archive, SavingLeavesAValarrayAsItWas) {
  std::valarray<long> live{1, 2, 3};
  std::valarray<long> restored{9};
  carry(live, restored);
  EXPECT_EQ(in_order(live), (std::vector<long>{1, 2, 3}));
  EXPECT_EQ(in_order(restored), in_order(live));
  EXPECT_EQ(in_order(carried(std::valarray<bool>{true, false})), (std::vector{true, false}));
}

TEST(Archive, RestoresNestedStandardTypes) {
  using Choice = std::variant<std::monostate, std::string, std::vector<bool>>;
  const std::tuple all{std::list<Choice>{{}, "a", std::vector{true, false}},
                       std::forward_list<std::optional<bool>>{{}, false, true},
                       std::multimap<int, std::bitset<70>>{{1, 5}, {0, 6}, {1, 4}, {1, 7}},
                       std::stack<std::variant<int, double>>{{1, 2.5}},
                       std::array<std::deque<std::u16string>, 2>{{{u"b"}, {}}},
                       std::unordered_set<bool>{true, false}};
  EXPECT_TRUE(carried(all) == all);

  // NOLINTBEGIN(*-c-arrays)
  int grid[2][2]{{1, 2}, {3, 4}};
  int copy[2][2]{};
  // NOLINTEND(*-c-arrays)
  carry(grid, copy);
  EXPECT_EQ(copy[1][0], 3);
}

/// Keys that are equal under it can still be told apart.
struct ByTens {
  std::size_t salt = 0;

  std::size_t operator()(int key) const { return static_cast<std::size_t>(key / 10) * (salt + 1); }
  bool operator()(int left, int right) const { return left / 10 == right / 10; }
};

/// One of all that can change the order of a table. It draws nothing, so it can be done to two.
template <class Table>
void change_table(Table& table, int kind, int number) {
  typename Table::key_type key{};
  if constexpr (std::same_as<decltype(key), std::string>) {
    key = std::to_string(number % 12);
  } else {
    key = number;
  }
  if (kind == 0) table.max_load_factor(static_cast<float>(1 + (number % 24)) / 4);
  if (kind == 1) table.rehash(static_cast<std::size_t>(number % 40));
  if (kind == 2 && number % 4 == 0) table.clear();
  if (kind == 3) table.erase(key);
  if (kind == 4 && !table.empty()) table.erase(table.begin());
  if (kind < 5) return;
  if constexpr (requires { typename Table::mapped_type; }) {
    table.emplace(key, number);
  } else {
    table.insert(key);
  }
}

template <class Table>
void check_that_it_keeps_its_order(Table live = {}) {
  Table restored;
  Table never_saved = live;
  const int most = from_to(0, 1) == 0 ? 8 : 120;
  for (int left = from_to(0, most); left > 0; --left) {
    const int kind = from_to(0, 14);
    const int number = from_to(0, 300);
    for (Table* table : {&live, &never_saved}) change_table(*table, kind, number);
    change_table(restored, number % 15, kind);
  }
  carry(live, restored);
  for (int left = 40; left > 0; --left) {
    RC_ASSERT(in_order(live) == in_order(never_saved));
    RC_ASSERT(in_order(restored) == in_order(never_saved));
    RC_ASSERT(restored.bucket_count() == never_saved.bucket_count());
    const int kind = from_to(0, 30);
    const int number = from_to(0, 300);
    for (Table* table : {&live, &never_saved, &restored}) change_table(*table, kind, number);
  }
}

RC_GTEST_PROP(Archive, AHashTableIteratesInTheSameOrderNowAndAfterTheSameChanges, ()) {
  check_that_it_keeps_its_order<std::unordered_map<int, int>>();
  check_that_it_keeps_its_order<std::unordered_set<int>>();
  check_that_it_keeps_its_order<std::unordered_multimap<std::string, int>>();
  const ByTens salted{static_cast<std::size_t>(from_to(0, 9))};
  check_that_it_keeps_its_order(std::unordered_multiset<int, ByTens, ByTens>(0, salted));
}

TEST(Archive, AHashTableMayHoldWhatCannotBeCopied) {
  std::unordered_map<int, std::unique_ptr<std::string>> live;
  live[4] = std::make_unique<std::string>("four");
  EXPECT_EQ(*carried(std::move(live)).at(4), "four");
}

struct Direction {
  bool is_falling = false;

  bool operator()(int left, int right) const { return is_falling ? right < left : left < right; }
};

TEST(Archive, RestoresTheStateOfAComparator) {
  auto set = carried(std::set<int, Direction>{{1, 3}, Direction{true}});
  set.insert(2);
  EXPECT_EQ(in_order(set), (std::vector{3, 2, 1}));

  using Heap = std::priority_queue<int, std::vector<int>, Direction>;
  Heap heap = carried(Heap{Direction{true}, {5, 7}});
  heap.push(9);
  EXPECT_EQ(heap.top(), 5);
}

struct ByWeight {
  const std::vector<int>* weights = nullptr;

  bool operator()(std::size_t left, std::size_t right) const {
    return weights->at(left) < weights->at(right);
  }
};

TEST(Archive, KeepsAComparatorThatRefersToSomethingAndChecksItsOrder) {
  using Set = std::set<std::size_t, ByWeight>;
  const std::vector weights{2, 1};
  const std::vector alike{20, 10};
  const Set live{{0, 1}, ByWeight{&weights}};
  EXPECT_EQ(carried(live, Set{ByWeight{&alike}}).key_comp().weights, &alike);
  for (const std::vector<int>& others : {std::vector{1, 2}, std::vector{0, 0}})
    EXPECT_THAT(refusal_of(live, Set{ByWeight{&others}}), HasSubstr("in its saved order"));

  using Function = std::function<bool(int, int)>;
  EXPECT_THAT(refusal_of(std::set<int, Function>{{1, 2}, std::less{}}, {}),
              HasSubstr("saved with a comparator"));
  using Table = std::unordered_set<int, std::function<std::size_t(int)>>;
  EXPECT_THAT(refusal_of(Table{{1, 2, 3, 4}, 7, [](int key) { return key % 2 == 0 ? 1U : 2U; }},
                         Table{7, [](int key) { return key < 3 ? 1U : 2U; }}),
              HasSubstr("in its saved order"));
}

struct Policy {  // NOLINT(*-special-member-functions): it is only pointed to
  int calls = 0;

  virtual ~Policy() = default;
  virtual void checkpoint(Archive& archive) { archive(calls); }
  [[nodiscard]] virtual int next() const { return calls; }
};

struct Doubling final : Policy {
  [[nodiscard]] int next() const override { return 2 * calls; }
};

template <class Kind>
std::unique_ptr<Policy> policy_after(int calls) {
  auto policy = std::make_unique<Kind>();
  policy->calls = calls;
  return policy;
}

TEST(Archive, NeverChangesTheClassOfWhatAPointerOwns) {
  EXPECT_EQ(carried(policy_after<Doubling>(3), policy_after<Doubling>(0))->next(), 6);
  EXPECT_EQ(carried(policy_after<Policy>(3), policy_after<Doubling>(0))->next(), 3);
  EXPECT_EQ(carried(policy_after<Policy>(3))->next(), 3);
  EXPECT_EQ(carried({}, policy_after<Doubling>(0)), nullptr);
  EXPECT_THAT(refusal_of(policy_after<Doubling>(3), {}), HasSubstr("Doubling; make one before"));
  EXPECT_THAT(refusal_of(policy_after<Doubling>(3), policy_after<Policy>(0)),
              HasSubstr("Doubling"));
}

TEST(Archive, FillsAPointerWithItsOwnDeleterButCannotMakeOne) {
  using Lent = std::unique_ptr<int, decltype([](int* /*lent*/) {})>;
  const auto one = std::make_unique<int>(1);
  const auto zero = std::make_unique<int>(0);
  EXPECT_EQ(*carried(Lent{one.get()}, Lent{zero.get()}), 1);
  EXPECT_THAT(refusal_of(Lent{one.get()}, {}), HasSubstr("a part that it does not have here"));
}

template <class Member>
struct Record {
  Duration due;
  std::optional<int> tries;
  char name[12]{};  // NOLINT(*-c-arrays)
  Member member;
  unsigned flags : 3 = 0;
};

template <class Member>
Record<Member> record_of(Member member) {
  return {1ms, 2, "name", member, 5};
}

struct Borrower {
  int count;
  std::reference_wrapper<std::vector<int>> numbers;
};

TEST(Archive, RefusesToSaveAnAddress) {
  std::vector numbers{1, 2};
  for (const std::string& refusal : {
           refusal_to_save(numbers.begin()),
           refusal_to_save(std::ref(numbers)),
           refusal_to_save(&Policy::next),
           refusal_to_save(std::type_index{typeid(int)}),
           refusal_to_save(std::make_error_code(std::errc::io_error)),
           refusal_to_save(std::variant<int, int*>{numbers.data()}),
           refusal_to_save(record_of(numbers.data())),
           refusal_to_save(Borrower{1, numbers}),
           refusal_to_save(record_of(std::string_view{"text"})),
           refusal_to_save(std::vector{record_of(record_of(std::span{numbers}))}),
           refusal_to_save(std::map<int, std::vector<int>::iterator>{{1, numbers.end()}}),
       })
    EXPECT_THAT(refusal, HasSubstr("holds an address"));
}

/// Its constructor would not compile for whatever stands in for a member.
struct Doubled {
  long value;

  constexpr Doubled(auto half) : value{2 * half} {}  // NOLINT(*-explicit-*)
};

TEST(Archive, SavesAStructWhosePointersAreNull) {
  EXPECT_EQ(carried(record_of<int*>(nullptr)).tries, 2);
  EXPECT_EQ(carried(std::variant<int*, int>{4}), (std::variant<int*, int>{4}));
  EXPECT_EQ(carried(record_of(Doubled{2}), record_of(Doubled{0})).member.value, 4);
}

struct Wheel {
  std::array<int, 3> slots{};
  std::size_t hand = 0;

  auto begin() { return slots.begin(); }
  auto end() { return slots.end(); }
};

struct Window {
  int* first;
  int* last;

  [[nodiscard]] int* begin() const { return first; }
  [[nodiscard]] int* end() const { return last; }
};

TEST(Archive, SavesAllOfAContainerThatIsPlainOrHasACodec) {
  EXPECT_EQ(carried(Wheel{{1, 2, 3}, 2}).hand, 2);
  EXPECT_EQ(carried(Rotor{{'a'}, 7}).position, 7);

  std::array from{1, 2};
  std::array to{0, 0};
  EXPECT_EQ(carried(Window{from.begin(), from.end()}, Window{to.begin(), to.end()}).first,
            to.data());
  EXPECT_EQ(to, from);
}

struct Backlog : std::deque<int> {
  int total = 0;
};

struct Ring {
  std::deque<int> slots;
  std::size_t head = 0;

  auto begin() { return slots.begin(); }
  auto end() { return slots.end(); }
};

struct Names : std::unordered_set<std::string> {};

TEST(Archive, RefusesAContainerThatHasOtherMembers) {
  EXPECT_THAT(refusal_to_save(Backlog{}), HasSubstr("Backlog has members beside its elements"));
  EXPECT_THAT(refusal_to_save(Ring{}), HasSubstr("Ring has members beside its elements"));
  EXPECT_EQ(carried(Names{{"a", "b"}}).size(), 2);
}

TEST(Archive, ARefusalNamesTheModel) {
  struct Cursor final : PeriodicTask {
    std::vector<int> route{1, 2};
    std::vector<int>::iterator next = route.begin();

    Cursor() : PeriodicTask{1ms} {}
    void run() override {}
    void checkpoint(Archive& archive) override { archive(route, next); }
  };
  Coupled top{"top"};
  top.add<Cursor>("cursor");
  Runtime runtime{top};
  runtime.allow_checkpoints();
  EXPECT_THAT(error_of([&] { runtime.run_until(1ms); }), HasSubstr("top.cursor: its "));
}

}  // namespace
}  // namespace tactus::test::archived
