// Inlets, gateways, recordings and clusters.
#include <deque>
#include <mutex>
#include <sstream>
#include <thread>

#include "models.hpp"

namespace api {

struct Name {
  std::string text;
};

}  // namespace api

template <>
struct tactus::Codec<api::Name> {
  static void encode(const api::Name& name, std::string& bytes) { bytes += name.text; }
  static api::Name decode(std::string_view bytes) { return {std::string{bytes}}; }
};

namespace api {
namespace {

static_assert(tactus::Encodable<Name> && tactus::Encodable<int> && tactus::Encodable<std::string> &&
              tactus::Encodable<std::vector<int>> && !tactus::Encodable<int*>);

struct Listener {
  explicit Listener(tactus::Mode mode) : runtime{top, {.mode = mode}} {}

  tactus::Coupled top{"top"};
  Echo& echo = top.add<Echo>("echo");
  tactus::Runtime runtime;
};

TEST(Api, ThreadsFeedARunThatIsThenReplayed) {
  Listener live{tactus::Mode::realtime};
  tactus::Inlet<std::string> inlet;
  inlet = live.runtime.inlet(live.echo.in, tactus::InletOptions{.capacity = 64, .gather = false});
  EXPECT_FALSE(inlet.full());
  EXPECT_TRUE(inlet.try_send("first") && inlet.send_at(1ms, "timed"));
  live.runtime.record(1U << 24U);
  live.runtime.launch();
  const auto feed = [&inlet] {
    for (int i = 0; i < 500; ++i) inlet.send(std::string(40, 'x') + std::to_string(i));
  };
  std::jthread other{feed};
  feed();
  other.join();
  inlet.close();
  EXPECT_EQ(live.runtime.wait().outside_inputs, 1002U);

  const TemporaryFile tape{"run.tape"};
  live.runtime.recording().save(tape.path);
  std::stringstream text;
  tactus::Recording::load(tape.path).write(text);
  const tactus::Recording recording = tactus::Recording::read(text, "a copy");
  Listener replayed{tactus::Mode::logical};
  replayed.runtime.replay(recording);
  replayed.runtime.run_until(recording.end());
  EXPECT_EQ(replayed.echo.heard, live.echo.heard);
}

TEST(Api, EndpointsAreText) {
  using enum tactus::Endpoint::Kind;
  EXPECT_EQ(tactus::parse_endpoint("tcp:9"),
            (tactus::Endpoint{.kind = tcp, .host = "127.0.0.1", .port = 9}));
  EXPECT_EQ(
      to_string(tactus::Endpoint{standard_input}) + to_string(tactus::Endpoint{standard_output}),
      "stdinstdout");
}

TEST(Api, AGatewayCarriesLinesToAnother) {
  Listener listener{tactus::Mode::realtime};
  tactus::Gateway ear{
      listener.runtime,
      tactus::GatewayLimits{
          .line_bytes = 80, .lines_per_second = 100, .peers = 1, .backlog_bytes = 1000}};
  const tactus::Endpoint place = ear.sensor({tactus::Endpoint::Kind::udp}, listener.echo.in);
  ear.sensor(place, listener.echo.in, [](std::string_view) { return std::optional<std::string>{}; },
             {});
  listener.runtime.observe(listener.echo.out, [&](tactus::Time, const std::string& line) {
    if (line == "0!") listener.runtime.stop();
  });
  listener.runtime.launch();

  Pair pair;
  tactus::Runtime speaker{pair.top};
  tactus::Gateway mouth{speaker};
  mouth.actuator(place, pair.ticker.out);
  mouth.actuator(place, pair.echo.out, [](const std::string& text) { return text + '!'; });
  speaker.run_for(2ms);
  listener.runtime.wait();
  EXPECT_THAT(listener.echo.heard, ElementsAre("0", "0!"));
  const tactus::GatewayCounts counts = ear.counts();
  EXPECT_GE(counts.received, 1U);
  EXPECT_EQ(counts.unparsed + counts.too_long + counts.too_fast + counts.sent + counts.unsent +
                counts.peers_dropped,
            0U);
}

/// Between two threads.
class Tube final : public tactus::Transport {
 public:
  struct Ends {
    std::mutex mutex;
    std::array<std::deque<std::pair<unsigned, std::string>>, 2> waiting;
  };

  Tube(Ends& ends, unsigned rank) : ends_{&ends}, rank_{rank} {}

  [[nodiscard]] unsigned rank() const override { return rank_; }
  [[nodiscard]] unsigned ranks() const override { return 2; }
  void send(unsigned to, std::string_view bytes) override {
    EXPECT_LE(bytes.size(), max_packet_bytes);
    const std::scoped_lock lock{ends_->mutex};
    ends_->waiting.at(to).emplace_back(rank_, bytes);
  }
  std::optional<Packet> receive() override {
    const std::scoped_lock lock{ends_->mutex};
    auto& waiting = ends_->waiting.at(rank_);
    if (waiting.empty()) return std::nullopt;
    last_ = std::move(waiting.front());
    waiting.pop_front();
    return Packet{.from = last_.first, .bytes = last_.second};
  }
  void abort() override { ADD_FAILURE(); }

 private:
  Ends* ends_;
  unsigned rank_;
  std::pair<unsigned, std::string> last_;
};

struct AbsentEcho final : tactus::StandIn {
  tactus::Input<std::string> in{this, "in"};
};

void be_rank(Tube::Ends& ends, unsigned rank) {
  tactus::Cluster cluster{
      std::make_unique<Tube>(ends, rank),
      tactus::ClusterOptions{
          .patience = tactus::infinity, .clock_offset = 0s, .clock_drift_ppm = 0}};
  tactus::Coupled top{"top"};
  auto& ticker = top.add<Ticker>("ticker");
  ticker.place_on_rank(0);
  const auto join = [&](auto& echo) {
    echo.place_on_rank(1);
    top.connect(ticker.out, echo.in, 1ms, tactus::Priority::urgent);
    return &echo;
  };
  const Echo* const echo = cluster.rank() == 1 ? join(top.add<Echo>("echo")) : nullptr;
  if (echo == nullptr) join(top.add<AbsentEcho>("echo"));

  const tactus::Report report =
      tactus::Runtime{top, {.workers = 1, .cluster = &cluster}}.run_for(4ms);
  EXPECT_EQ(ticker.runs_here(), rank == 0);
  EXPECT_EQ(report.ranks.size(), cluster.ranks());
  const tactus::RankReport& other = report.ranks.back();
  EXPECT_EQ(other.clock_offset + other.clock_error + other.round_trip, 0s);
  EXPECT_EQ(cluster.gather(Name{echo != nullptr ? echo->heard.back() : ""})[1].text, "1");
  if (rank == 0) {
    EXPECT_TRUE(cluster.fail(tactus::Error{"enough"}));
  }
}

TEST(Api, AClusterRunsOnAnyTransport) {
  Tube::Ends ends;
  const std::jthread other{[&ends] { be_rank(ends, 1); }};
  be_rank(ends, 0);
}

}  // namespace
}  // namespace api
