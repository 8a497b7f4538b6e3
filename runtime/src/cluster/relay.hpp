// Keeps every rank's copy of the links up to date, so that workers on other ranks look like any
// others.
//
// Whenever a worker publishes, its batches, notices and acknowledgements go in one message to each
// rank that it has a link with, where they are applied in that order. That is all that a scan
// needs: its argument holds for readings of any age, as long as each worker's are of one moment.
// The other ranks get the same when there is time, which only a scan ever waits for.
//
// One thread at a time may use the transport. Off the real clock a worker does not wait for its
// turn: whoever has it forwards for all.
#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "admission/slack_board.hpp"
#include "cluster/communicator.hpp"
#include "cluster/inlet_relay.hpp"
#include "cluster/message_codecs.hpp"
#include "links/control.hpp"
#include "links/link_graph.hpp"
#include "links/remote_links.hpp"

namespace tactus::detail {

class Relay final : public RemoteLinks {
 public:
  /// There are `boards` by party if slack is to be shared.
  Relay(Communicator& communicator, const WorkerNumbering& numbering, LinkGraph& link_graph,
        Control& control, std::span<SlackBoard> boards, const Options& options);
  Relay(const Relay&) = delete;
  Relay(Relay&&) = delete;
  Relay& operator=(const Relay&) = delete;
  Relay& operator=(Relay&&) = delete;
  ~Relay() override;

  /// Before `open`.
  [[nodiscard]] MessageCodecs& codecs() { return codecs_; }
  /// All ranks do this together. `routes` are as `InletRelay` takes them.
  void open(std::span<const InletRoute> routes);

  void forward(std::uint32_t party, bool is_last) override;
  void poll(std::uint32_t party) override;

  /// Between runs: returns once every rank has all that the others have published, and any rank's
  /// stop or pause.
  void meet();

 private:
  struct Acknowledgement {
    std::uint32_t link;
    std::uint64_t taken;
    Time reached;
    std::int64_t cleared;
  };

  struct Outgoing {
    std::uint32_t link;
    Notice notice;
    std::uint64_t forwarded = 0;
  };

  /// What one of this rank's parties last published.
  struct Published {
    std::uint64_t serial = 0;
    std::vector<Outgoing> outgoing;
    std::vector<Acknowledgement> incoming;
    SlackBoard::Posting posting;
    std::vector<bool> is_near;  // By rank.
    bool has_told_all = true;
  };

  void forward_waiting();
  [[nodiscard]] bool read_links(std::uint32_t party);
  void tell_near(std::uint32_t party);
  void tell_far();
  void tell(unsigned rank, std::uint32_t party, Topic topic);
  void hear(RankChannel::Message message);
  void hear_news(Unpacker& fields, bool is_urgent);
  [[nodiscard]] std::uint32_t common_number(std::uint32_t party) const;
  [[nodiscard]] Link& link(std::uint32_t index) const { return link_graph_->links()[index]; }

  Communicator* communicator_;
  WorkerNumbering numbering_;
  LinkGraph* link_graph_;
  Control* control_;
  std::span<SlackBoard> boards_;
  bool observers_poll_;  // Then they are woken only for the end.
  bool has_priority_;    // Whether the workers run under SCHED_FIFO.
  MessageCodecs codecs_;
  std::optional<InletRelay> inlets_;
  bool is_open_ = false;

  std::vector<std::atomic<bool>>
      is_waiting_;  // By party: it has published, and has not been forwarded.
  std::atomic<bool> has_waiting_{false};

  // Under the exchange's lock.
  std::vector<Published> published_;
  std::vector<std::uint64_t> serial_of_;  // By link: that of the notice that it has.
  bool owes_far_news_ = false;
  WallTime far_news_due_;
  std::vector<Acknowledgement> acknowledgements_;
  Packer packer_;
  std::vector<Word> batch_;
};

}  // namespace tactus::detail
