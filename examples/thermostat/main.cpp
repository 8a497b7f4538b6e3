// One model in three settings: simulated, fed by a thread of the application, and replayed.
#include <chrono>
#include <iostream>
#include <tactus/tactus.hpp>
#include <thread>

namespace {

using namespace std::chrono_literals;

/// Heats while it is cold, and stops if its sensor falls silent.
class Thermostat final : public tactus::Atomic {
 public:
  tactus::Input<double> reading{this, "reading"};
  tactus::Output<bool> heater{this, "heater"};

 private:
  tactus::Next external(tactus::Duration /*elapsed*/) override {
    for (const double celsius : reading) heats_ = celsius < 20;
    return tactus::after(0ms).deadline(1ms);
  }
  void output() const override { heater.send(heats_); }
  tactus::Next internal() override {
    return std::exchange(heats_, false) ? tactus::after(50ms) : tactus::passive();
  }

  bool heats_ = false;
};

struct House {
  explicit House(tactus::Mode mode) : runtime{top, {.mode = mode}} {
    runtime.observe(thermostat.heater, [](tactus::Time time, bool heats) {
      std::cout << (heats ? "on" : "off") << " at " << time << '\n';
    });
  }

  tactus::Coupled top{"house"};
  Thermostat& thermostat = top.add<Thermostat>("thermostat");
  tactus::Runtime runtime;
};

}  // namespace

int main() try {
  std::cout << "Simulated:\n";
  House simulated{tactus::Mode::logical};
  simulated.runtime.script(simulated.thermostat.reading, 10ms, 18.5);
  simulated.runtime.run();

  std::cout << "Live:\n";
  House live{tactus::Mode::realtime};
  tactus::Inlet<double> sensor = live.runtime.inlet(live.thermostat.reading);
  live.runtime.record();
  live.runtime.launch();
  std::this_thread::sleep_for(10ms);
  sensor.send(18.5);
  sensor.close();
  live.runtime.wait();

  std::cout << "Replayed:\n";
  House replayed{tactus::Mode::logical};
  replayed.runtime.replay(live.runtime.recording());
  replayed.runtime.run();
} catch (const std::exception& error) {
  std::cerr << "thermostat: " << error.what() << '\n';
  return 1;
}
