// A merged recording or trace is kept until the next run, since merging it takes all the ranks.
#include "run/cluster_ranks.hpp"

#include <algorithm>
#include <tactus/error.hpp>
#include <thread>

#include "cluster/merged_recording.hpp"
#include "cluster/merged_trace.hpp"
#include "cluster/relay.hpp"
#include "cluster/run_agreement.hpp"

namespace tactus::detail {
namespace {

class ClusterRanks final : public Ranks {
 public:
  ClusterRanks(const Plan& plan, const Options& options, Control& control, Wiring& wiring,
               LinkGraph& link_graph, std::span<SlackBoard> shared_boards)
      : communicator_{Access::communicator(options.cluster)},
        options_{&options},
        control_{&control},
        has_inlets_{!wiring.inlet_routes().empty()},
        relay_{*communicator_, plan.numbering, link_graph, control, shared_boards, options} {
    wiring.exchange_addresses(plan, *communicator_, relay_.codecs());
    relay_.open(wiring.inlet_routes());
    if (options.mode == Mode::realtime) window_ = agree_on_window(*communicator_, default_window);
  }

  [[nodiscard]] RemoteLinks* remote_links() override { return &relay_; }
  [[nodiscard]] Duration usual_window() const override { return window_; }

  [[nodiscard]] bool agree_to_run(Time end, bool is_stopped) override {
    if (detail::agree_to_run(*communicator_, end, is_stopped)) return true;
    recording_.reset();
    trace_.reset();
    return false;
  }

  [[nodiscard]] Pace agree_on_pace(Time now, Time resume_at, Duration head_start) override {
    if (options_->mode != Mode::realtime)
      return {monotonic_now() + head_start, std::max(now, resume_at), options_->speed};
    return {agree_on_epoch(*communicator_, head_start), now, options_->speed,
            &communicator_->clock().shift()};
  }

  void post_inputs(Time unreached, const std::function<void(Time)>& post) override {
    if (!has_inlets_) return;
    const Time time = std::ranges::max(communicator_->gather_values(Collective::drive, unreached));
    post(time);
    // What the others have just passed on is then here.
    communicator_->gather(Collective::drive, {});
    post(time);
  }

  void meet() override { relay_.meet(); }

  [[nodiscard]] RestingState agree_on_resting_state(const RestingState& own) override {
    return detail::agree_on_resting_state(*communicator_, own);
  }

  [[nodiscard]] bool goes_on(const RestingState& resting, Time end, PausedInputs* inputs) override {
    control_->forget_pause();
    if (resting.is_stopping) control_->stop();
    if (resting.is_stopping || resting.is_paused || resting.next_of_all < end)
      return !resting.is_stopping;
    if (inputs == nullptr || !end.is_infinite() || !resting.expects_outside_input) return false;
    // The input may come to any rank, so all look again.
    std::this_thread::sleep_for(std::chrono::milliseconds{1});
    return true;
  }

  [[nodiscard]] bool expects_outside_input(const RestingState& resting,
                                           bool /*own*/) const override {
    return resting.expects_outside_input;
  }

  void agree_on_fault(const Fault* fault, const std::exception* error) override {
    detail::agree_on_fault(*communicator_, fault, error);
  }

  [[nodiscard]] std::optional<Report> merge_reports(const std::function<Report()>& own) override {
    return detail::merge_reports(*communicator_, own());
  }

  [[nodiscard]] RecordedRun recording(const std::function<RecordedRun()>& own) override {
    if (!recording_) recording_ = merge_recordings(*communicator_, own());
    return *recording_;
  }

  Time write_trace(const Tracer& own, std::ostream& out) override {
    if (!trace_) trace_.emplace(*communicator_, own);
    return trace_->write(out);
  }

  void keep_records(const std::function<RecordedRun()>& recording, const Tracer* tracer) override {
    if (recording) recording_ = merge_recordings(*communicator_, recording());
    if (tracer != nullptr) trace_.emplace(*communicator_, *tracer);
  }

 private:
  Communicator* communicator_;
  const Options* options_;
  Control* control_;
  bool has_inlets_;
  Duration window_ = default_window;
  Relay relay_;
  std::optional<RecordedRun> recording_;
  std::optional<MergedTrace> trace_;
};

}  // namespace

std::unique_ptr<Ranks> join_cluster(const Plan& plan, const Attachments& attachments,
                                    const Options& options, Control& control, Wiring& wiring,
                                    LinkGraph& link_graph, std::span<SlackBoard> boards) {
  const bool shares_slack = options.mode == Mode::realtime &&
                            options.admission == Admission::guarded && options.global_admission;
  auto ranks = std::make_unique<ClusterRanks>(plan, options, control, wiring, link_graph,
                                              shares_slack ? boards : std::span<SlackBoard>{});
  // A recording numbers the models of the whole.
  const auto& leaves = plan.hierarchy.leaves;
  const auto stand_in = std::ranges::find_if(leaves, &Hierarchy::Leaf::is_stand_in);
  if (attachments.max_recorded_bytes && stand_in != leaves.end())
    throw SetupError{stand_in->model->path() +
                     " is a stand-in, and a recording needs the whole model on every rank"};
  return ranks;
}

}  // namespace tactus::detail
