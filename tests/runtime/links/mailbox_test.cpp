// Whom a worker's news wakes. tests/protocol/ has the reasons.
#include "links/mailbox.hpp"

#include "support/support.hpp"

namespace tactus::test {
namespace {

TEST(Mailbox, WakesAReceiverForAsLongAsItHasUnreadWords) {
  Coupled top{"top"};
  const auto& sender = add_on(0, top, "sender");
  top.connect(sender.out, add_on(1, top, "receiver").in);
  detail::LinkGraph link_graph{detail::Plan{top, {}, {.workers = 2}, 2}};
  detail::Control control{link_graph.parties()};
  const detail::Pace pace{};
  detail::BlockPool pool;
  detail::Mailbox mailbox{0, link_graph, control, pace, {}, pool, nullptr};
  const auto is_woken_by_news = [&] {
    control.listen(1, {});
    mailbox.publish({}, {});
    return !control.signals(1).bell.armed();
  };
  EXPECT_FALSE(is_woken_by_news());

  mailbox.outgoing()[0].stage({}, *pool.take(0));
  EXPECT_TRUE(is_woken_by_news());
  EXPECT_TRUE(is_woken_by_news());
  link_graph.links()[0].acknowledge(detail::header_words, {}, 0);
  EXPECT_FALSE(is_woken_by_news());
}

}  // namespace
}  // namespace tactus::test
