// Two models that share a variable, as they must not. Tactus must not hide that from
// ThreadSanitizer.
#include <string>
#include <tactus/tactus.hpp>

namespace {

using namespace std::chrono_literals;

class Counter final : public tactus::Atomic {
 public:
  explicit Counter(int& shared) : shared_{&shared} {}

  tactus::Input<int> in{this, "in"};
  tactus::Output<int> out{this, "out"};

 private:
  tactus::Next start() override { return tactus::after(1ms); }
  void output() const override { out.send(0); }
  tactus::Next internal() override {
    ++*shared_;
    return tactus::after(1ms);
  }

  int* shared_;
};

}  // namespace

int main() {
  int shared = 0;
  tactus::Coupled top{"top"};
  auto& first = top.add<Counter>("first", shared);
  auto& second = top.add<Counter>("second", shared);
  first.place_on(0);
  second.place_on(1);
  top.connect(first.out, second.in, 1ms);
  top.connect(second.out, first.in, 1ms);
  tactus::Runtime{top, {.workers = 2}}.run_for(1s);
}
