// A model's containers and pointers are restored from a stored checkpoint, as is an attachment's.
#include <queue>
#include <set>
#include <unordered_map>

#include "support/support.hpp"

namespace tactus::test {
namespace {

struct StoredPolicy {  // NOLINT(*-special-member-functions): it is only pointed to
  int calls = 0;

  virtual ~StoredPolicy() = default;
  virtual void checkpoint(Archive& archive) { archive(calls); }
};

struct StoredOrder {
  bool is_falling = false;

  bool operator()(int left, int right) const { return is_falling ? right < left : left < right; }
};

struct StoredWheel {
  std::array<int, 2> slots{};

  auto begin() { return slots.begin(); }
  auto end() { return slots.end(); }
};

struct StoredMembers {
  std::unordered_map<int, std::string> table;
  std::unique_ptr<StoredPolicy> policy;
  std::set<int, StoredOrder> set;
  std::priority_queue<int, std::vector<int>, StoredOrder> heap;
  StoredWheel wheel;

  void checkpoint(Archive& archive) { archive(table, policy, set, heap, wheel); }
};

struct StoredHolder final : PeriodicTask {
  StoredMembers members;

  StoredHolder() : PeriodicTask{1ms} {}
  void run() override {}
  void checkpoint(Archive& archive) override { archive(members); }
};

void expect_stored_values(const StoredMembers& members) {
  EXPECT_EQ(members.table, (std::unordered_map<int, std::string>{{1, "one"}, {20, "twenty"}}));
  ASSERT_NE(members.policy, nullptr);
  EXPECT_EQ(members.policy->calls, 3);
  EXPECT_THAT(members.set, testing::ElementsAre(4, 5));
  ASSERT_EQ(members.heap.size(), 1);
  EXPECT_EQ(members.heap.top(), 6);
  EXPECT_THAT(members.wheel.slots, testing::ElementsAre(7, 8));
}

TEST(StoredCheckpoint, OfContainersAndPointersIsRestored) {
  const Checkpoint stored = Checkpoint::load(TACTUS_TESTS "/formats/1/containers.save");
  Coupled top{"top"};
  const auto& holder = top.add<StoredHolder>("holder");
  Runtime{top}.restore(stored);
  expect_stored_values(holder.members);

  StoredMembers attached;
  stored.read_attachment([&attached](Archive& archive) { archive(attached); });
  expect_stored_values(attached);
}

}  // namespace
}  // namespace tactus::test
