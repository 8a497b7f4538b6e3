// A sensor, a filter and a controller on the real clock. Try `pipeline --report pipeline.html`.
#include <cmath>
#include <tactus/report/report.hpp>

namespace {

using namespace std::chrono_literals;

struct Sensor final : tactus::PeriodicTask {
  tactus::Output<double> out{this, "out"};

  Sensor() : PeriodicTask{10ms, {.wcet = 100us}} {}
  void run() override { out.send(std::sin(6 * now().seconds()) + random().uniform()); }
};

struct Filter final : tactus::TriggeredTask {
  tactus::Input<double> in{this, "in"};
  tactus::Output<double> out{this, "out"};
  double estimate = 0;

  Filter() : TriggeredTask{{.deadline = 4ms, .wcet = 2ms, .work = 500us, .max_work = 1.5ms}} {}
  void run() override { out.send(estimate += 0.2 * (in.back() - estimate)); }
};

struct Controller final : tactus::TriggeredTask {
  tactus::Input<double> in{this, "in"};
  tactus::Output<double> torque{this, "torque"};
  tactus::Mean error{this, "error"};

  Controller() : TriggeredTask{{.deadline = 5ms, .wcet = 500us}} {}
  void run() override {
    error.record(0.5 - in.back());
    torque.send(2 * (0.5 - in.back()));
  }
};

void build(tactus::Coupled& top) {
  auto& sensor = top.add<Sensor>("sensor");
  auto& filter = top.add<Filter>("filter");
  auto& controller = top.add<Controller>("controller");
  top.connect(sensor.out, filter.in);
  top.connect(filter.out, controller.in);
  top.add_chain("control", sensor.out, controller.torque, 5ms);
}

}  // namespace

int main(int argc, char** argv) {
  return tactus::report::run_main(argc, argv, build,
                                  {.options = {.mode = tactus::Mode::realtime}, .until = 2s});
}
