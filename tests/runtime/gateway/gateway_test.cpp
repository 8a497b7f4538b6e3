// Sensors and actuators on loopback sockets, with peers that behave and peers that do not.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <tactus/gateway.hpp>

#include "gateway/delivery_log.hpp"
#include "gateway/lines.hpp"
#include "support/peer.hpp"
#include "support/support.hpp"

namespace tactus::test {
namespace {

/// Says each line back, and "flood" as 64 MiB.
class Echo final : public Atomic {
 public:
  Input<std::string> in{this, "in"};
  Output<std::string> out{this, "out"};

 private:
  Next external(Duration /*elapsed*/) override {
    lines_.assign(in.begin(), in.end());
    return after(0s);
  }
  void output() const override {
    for (const std::string& line : lines_) {
      for (int i = 0; line == "flood" && i < 1024; ++i) out.send(std::string(1U << 16U, 'x'));
      out.send(line == "two" ? "a\nb" : line);
    }
  }

  std::vector<std::string> lines_;
};

class Sockets : public testing::Test {
 protected:
  std::uint16_t serve(const GatewayLimits& limits = {}) {
    gateway = std::make_unique<Gateway>(runtime, limits);
    const Endpoint endpoint = gateway->sensor(parse_endpoint("tcp:0"), echo.in);
    EXPECT_EQ(gateway->actuator(endpoint, echo.out), endpoint);
    EXPECT_EQ(endpoint.host, "127.0.0.1");
    runtime.launch();
    return endpoint.port;
  }

  Coupled top{"top"};
  Echo& echo = top.add<Echo>("echo");
  Runtime runtime{top, {.mode = Mode::realtime, .wait = Wait::sleep, .ordered_observers = true}};
  std::unique_ptr<Gateway> gateway;
};

TEST_F(Sockets, EachLineIsOneMessageEitherWay) {
  Peer peer{SOCK_STREAM, serve()};
  peer.say("one\r\n\nt");
  EXPECT_EQ(peer.hear(), "one");
  peer.say("wo\nlast");
  peer.say_no_more();
  EXPECT_EQ(peer.hear(), "a b");
  EXPECT_EQ(peer.hear(), "last");
  gateway.reset();
  EXPECT_EQ(peer.hear(), "closed");
  EXPECT_EQ(runtime.wait().stop_reason, StopReason::quiescent);
}

TEST_F(Sockets, ALineThatIsTooLongIsDroppedAndCounted) {
  Peer peer{SOCK_STREAM, serve({.line_bytes = 4})};
  peer.say(std::string(100'000, 'x') + "\nfits\r\n");
  EXPECT_EQ(peer.hear(), "fits");
  EXPECT_EQ(gateway->counts().too_long, 1U);
}

TEST_F(Sockets, AStreamOverTheRateIsSlowedAndLosesNothing) {
  Peer peer{SOCK_STREAM, serve({.lines_per_second = 200})};
  const auto began = std::chrono::steady_clock::now();
  for (int i = 0; i < 50; ++i) peer.say(std::to_string(i) + '\n');
  for (int i = 0; i < 50; ++i) EXPECT_EQ(peer.hear(), std::to_string(i));
  EXPECT_GT(std::chrono::steady_clock::now() - began, 140ms);
}

TEST_F(Sockets, APeerThatCameFirstIsHeardInFullThroughATinyInletAndMissesNothing) {
  gateway = std::make_unique<Gateway>(runtime);
  const auto copy = [](std::string_view line) { return std::string{line}; };
  const Endpoint endpoint =
      gateway->sensor(parse_endpoint("tcp:0"), echo.in, copy, {.capacity = 1});
  gateway->actuator(endpoint, echo.out);
  runtime.script(echo.in, 0s, "first");
  Peer peer{SOCK_STREAM, endpoint.port};
  for (int i = 0; i < 30; ++i) peer.say(std::to_string(i) + '\n');
  runtime.launch();
  EXPECT_EQ(peer.hear(), "first");
  for (int i = 0; i < 30; ++i) ASSERT_EQ(peer.hear(), std::to_string(i));
}

TEST_F(Sockets, APeerThatStallsIsCutOffAndOthersCanComeAndGo) {
  const std::uint16_t port = serve();
  const Peer stalled{SOCK_STREAM, port};
  stalled.say("flood\n");
  ASSERT_TRUE(
      eventually([&] { return gateway->counts().sent + gateway->counts().unsent == 1025; }));
  EXPECT_EQ(gateway->counts().peers_dropped, 1U);
  for (int i = 0; i < 40; ++i) {
    Peer visitor{SOCK_STREAM, port};
    visitor.say("hello\n");
    ASSERT_EQ(visitor.hear(), "hello");
  }
}

TEST_F(Sockets, APeerPastTheLimitIsTurnedAway) {
  const std::uint16_t port = serve({.peers = 1});
  Peer first{SOCK_STREAM, port};
  EXPECT_EQ((Peer{SOCK_STREAM, port}.hear()), "closed");
  first.say("still\n");
  EXPECT_EQ(first.hear(), "still");
}

TEST_F(Sockets, DatagramsHoldLinesWhichAreDroppedOverTheRate) {
  Peer actuator{SOCK_DGRAM, 0};
  gateway = std::make_unique<Gateway>(runtime, GatewayLimits{.lines_per_second = 10});
  const auto parse = [](std::string_view line) {
    return std::to_string(std::stoi(std::string{line}));
  };
  const Peer sensor{SOCK_DGRAM, gateway->sensor(parse_endpoint("udp:0"), echo.in, parse).port};
  gateway->actuator({.kind = Endpoint::Kind::udp, .port = actuator.port()}, echo.out);
  runtime.launch();
  sensor.say("nonsense\n12\n13\n14");
  EXPECT_EQ(actuator.hear(), "12");
  EXPECT_TRUE(eventually([&] { return gateway->counts().too_fast == 2; }));
  EXPECT_EQ(gateway->counts().unparsed, 1U);
}

TEST_F(Sockets, APortThatIsTakenIsNamed) {
  const Peer holder{SOCK_DGRAM, 0};
  const std::string address = "udp:127.0.0.1:" + std::to_string(holder.port());
  EXPECT_EQ(error_of([&] { Gateway{runtime}.sensor(parse_endpoint(address), echo.in); }),
            address + " cannot be opened: Address already in use");
}

TEST(Endpoint, IsReadAndWritten) {
  for (const char* text : {"tcp:127.0.0.1:9000", "udp:[::1]:1", "stdin", "stdout"})
    EXPECT_EQ(to_string(parse_endpoint(text)), text);
  EXPECT_EQ(parse_endpoint("udp:localhost:7"), parse_endpoint("udp:7"));
  for (const char* text :
       {"", "9000", "tcp:", "tcp:65536", "tcp:-1", "tcp::1", "tcp:::1:1", "tcp:name:1", "udp:1x"})
    EXPECT_THAT(error_of([&] { std::ignore = parse_endpoint(text); }),
                HasSubstr("is not an endpoint"))
        << text;
}

RC_GTEST_PROP(Lines, DoNotDependOnHowTheStreamWasCutUp, ()) {
  const auto stream = *rc::gen::container<std::string>(rc::gen::elementOf(std::string{"aab\r\n"}));
  const auto read_by = [&stream](std::size_t piece) {
    detail::Traffic traffic;
    detail::Sensors sensors{{.line_bytes = 3}, traffic};
    std::vector<std::string> lines;
    const auto take = [&lines](std::string_view line) { return !lines.emplace_back(line).empty(); };
    sensors.add({take, [] { return false; }});
    detail::LineReader reader{sensors};
    for (std::size_t at = 0; at <= stream.size(); at += piece) {
      reader.append((stream + '\n').substr(at, piece));
      RC_ASSERT(reader.deliver({}) == 0s);
    }
    return std::pair{lines, traffic.too_long.load()};
  };
  RC_ASSERT(read_by(*rc::gen::element(1U, 2U, 5U)) == read_by(stream.size() + 1));
}

class Draining : public testing::Test {
 protected:
  static constexpr std::uint64_t lines = 1500;

  /// The peer is sent lines of `bytes`, and reads none before the run is over.
  void run(std::size_t bytes, const GatewayLimits& limits) {
    const auto& source = top.add<Puppet>("source", after(1us));
    gateway = std::make_unique<Gateway>(runtime, limits);
    const auto format = [bytes](int) { return std::string(bytes, 'x'); };
    peer = std::make_unique<Peer>(
        SOCK_STREAM, gateway->actuator(parse_endpoint("tcp:0"), source.out, format).port);
    peer->say("hello\n");
    runtime.run_for(1us * lines + 1ns);
  }

  /// Returns how many lines there were.
  std::uint64_t acknowledge_each() {
    std::uint64_t count = 0;
    for (; peer->hear() != "closed"; ++count) peer->say("ack\n");
    peer->say_no_more();
    return count;
  }

  Coupled top{"top"};
  Runtime runtime{top};
  std::unique_ptr<Gateway> gateway;
  std::unique_ptr<Peer> peer;
};

TEST_F(Draining, APeerThatSpeaksWhileItReadsGetsAllThatCountsAsSent) {
  run(4000, {.backlog_bytes = 1U << 30U, .linger = infinity});
  std::jthread closing{[this] { gateway->close(); }};
  const std::uint64_t heard = acknowledge_each();
  closing.join();
  // Only a stall of the host can make it fewer than all.
  EXPECT_THAT(heard, testing::AllOf(testing::Ge(gateway->counts().sent), testing::Le(lines)));
  EXPECT_EQ(gateway->counts().sent + gateway->counts().unsent, lines);
  EXPECT_EQ(gateway->counts().unsent > 0, gateway->counts().peers_dropped > 0);
}

TEST_F(Draining, WhatIsCutOffCountsAsUnsent) {
  run(40'000, {.backlog_bytes = 1U << 30U, .linger = 200ms});
  gateway->close();
  const GatewayCounts counts = gateway->counts();
  EXPECT_GE(acknowledge_each(), counts.sent);
  EXPECT_GT(counts.unsent, lines / 2);
  EXPECT_EQ(counts.sent + counts.unsent, lines);
  EXPECT_EQ(counts.peers_dropped, 1U);
}

TEST(DeliveryLog, ALineIsUnsentOnlyIfAllItsPeersLoseIt) {
  detail::Traffic traffic{};
  detail::DeliveryLog log{traffic};
  for (const unsigned peers : {1U, 1U, 0U, 2U, 2U}) log.add(10, peers);
  log.settle(0, 15, true);
  log.settle(15, 40, false);
  EXPECT_EQ(traffic.unsent, 2U);
  log.settle(20, 39, true);
  log.settle(39, 40, false);
  EXPECT_EQ(traffic.unsent, 3U);
  EXPECT_EQ(traffic.sent, 2U);
}

}  // namespace
}  // namespace tactus::test
