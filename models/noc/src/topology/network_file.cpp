// A line names a router or a node, and then what that is joined to, each with an optional latency.
// A link goes both ways, but its latency is only for the way that the line gives.
#include "topology/network_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <iterator>
#include <map>
#include <sstream>
#include <tactus/error.hpp>

#include "text/file.hpp"

namespace tactus::noc {
namespace {

constexpr std::uint32_t max_file_nodes = 1U << 20U;

class NetworkReader {
 public:
  explicit NetworkReader(std::string name) : name_{std::move(name)} {}

  void read(const std::string& text) {
    std::istringstream lines{text};
    for (std::string line; std::getline(lines, line);) {
      ++line_;
      // Text pasted from a page or a PDF file often has no-break spaces.
      for (std::size_t at = 0; (at = line.find("\u00a0", at)) != std::string::npos;)
        line.replace(at, 2, "  ");
      std::istringstream in{line.substr(0, std::min(line.find('#'), line.find("//")))};
      words_.assign(std::istream_iterator<std::string>{in}, {});
      if (!words_.empty()) read_line();
    }
  }

  [[nodiscard]] Graph graph() {
    if (nodes_.empty()) throw SetupError{name_ + ": it has no node"};
    check_numbering(routers_, "router");
    check_numbering(nodes_, "node");
    check_dead_ends();
    check_reach();
    Graph graph{static_cast<std::uint32_t>(routers_.size())};
    for (const auto& [number, node] : nodes_) graph.add_node(node.router, node.latency);
    const auto port_to = [this](std::uint32_t from, std::uint32_t to) {
      const Router& router = routers_.at(from);
      return Graph::Port{from, router.nodes + static_cast<unsigned>(std::distance(
                                                  router.links.begin(), router.links.find(to)))};
    };
    for (const auto& [number, router] : routers_) {
      for (const auto& [far, latency] : router.links)
        graph.connect(port_to(number, far), port_to(far, number), latency);
    }
    return graph;
  }

 private:
  struct Item {
    bool is_router;
    std::uint32_t number;
  };
  /// Both have the line that first names them.
  struct Router {
    std::size_t line = 0;
    unsigned nodes = 0;
    bool has_own_line = false;
    std::map<std::uint32_t, int> links{};  // Their latencies, by neighbour.
  };
  struct Node {
    std::size_t line = 0;
    std::uint32_t router = 0;
    int latency = 1;
  };

  [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
    throw SetupError{fmt::format("{}:{}: {}", name_, line, cause)};
  }

  [[nodiscard]] std::uint32_t take_number(std::string_view what, std::uint32_t least,
                                          std::uint32_t most) {
    if (next_ == words_.size())
      refuse(line_, fmt::format("the line ends where {} should be", what));
    const std::string& word = words_[next_++];
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc{} || end != word.data() + word.size() || number < least || number > most)
      refuse(line_,
             fmt::format("{} is a whole number from {} to {}, not {}", what, least, most, word));
    return number;
  }

  [[nodiscard]] Item take_item() {
    const std::string& word = words_[next_++];
    if (word == "node") return {false, take_number("a node's number", 0, max_file_nodes - 1)};
    if (word != "router") refuse(line_, "expected router or node, not " + word);
    const std::uint32_t number = take_number("a router's number", 0, max_table_routers - 1);
    routers_.try_emplace(number, Router{line_});
    return {true, number};
  }

  void read_line() {
    next_ = 0;
    const Item head = take_item();
    if (head.is_router) routers_[head.number].has_own_line = true;
    if (!head.is_router && next_ == words_.size() && !nodes_.contains(head.number))
      refuse(line_, fmt::format("node {} needs a router after it", head.number));
    while (next_ < words_.size()) {
      const Item item = take_item();
      const bool has_latency =
          next_ < words_.size() && words_[next_].find_first_of("+-.0123456789") == 0;
      const int latency =
          has_latency ? static_cast<int>(take_number("a latency", 1, Graph::max_latency)) : 1;
      if (!head.is_router && !item.is_router)
        refuse(line_, fmt::format("node {} can be joined only to a router, not to node {}",
                                  head.number, item.number));
      if (head.is_router && item.is_router) {
        link(head.number, item.number, latency);
      } else {
        attach((head.is_router ? item : head).number, (head.is_router ? head : item).number,
               latency);
      }
    }
  }

  void link(std::uint32_t from, std::uint32_t to, int latency) {
    if (from == to) return;
    routers_[from].links[to] = latency;
    routers_[to].links.try_emplace(from, 1);
    check_ports(from);
    check_ports(to);
  }

  void attach(std::uint32_t node, std::uint32_t router, int latency) {
    const auto [known, is_new] = nodes_.try_emplace(node, Node{line_, router});
    if (known->second.router != router) {
      refuse(line_, fmt::format(
                        "node {} is attached twice: here to router {}, and on line {} to router {}",
                        node, router, known->second.line, known->second.router));
    }
    known->second.latency = std::max(known->second.latency, latency);
    if (is_new) ++routers_[router].nodes;
    check_ports(router);
  }

  void check_ports(std::uint32_t number) const {
    const Router& router = routers_.at(number);
    if (router.nodes + router.links.size() > Graph::max_ports)
      refuse(line_, fmt::format("router {} has more than the limit of {} ports", number,
                                Graph::max_ports));
  }

  template <class Items>
  void check_numbering(const Items& items, std::string_view kind) const {
    for (std::uint32_t expected = 0; const auto& [number, item] : items) {
      if (number != expected++)
        refuse(
            item.line,
            fmt::format(
                "there is a {0} {1}, but {0} {2} is missing; they are numbered from 0 with no gap",
                kind, number, expected - 1));
    }
  }

  /// One that is only named, and through which no packet could pass, is a slip or was cut off.
  void check_dead_ends() const {
    for (const auto& [number, router] : routers_) {
      if (!router.has_own_line && router.nodes == 0 && router.links.size() == 1)
        refuse(
            router.line,
            fmt::format(
                "router {} is missing: a link leads to it, but it has no line, node or other link",
                number));
    }
  }

  void check_reach() const {
    std::vector<bool> is_reached(routers_.size());
    std::vector<std::uint32_t> left{nodes_.at(0).router};
    is_reached[left.front()] = true;
    while (!left.empty()) {
      const Router& router = routers_.at(left.back());
      left.pop_back();
      for (const auto& [far, latency] : router.links) {
        if (!is_reached[far]) left.push_back(far);
        is_reached[far] = true;
      }
    }
    for (const auto& [number, node] : nodes_) {
      if (!is_reached[node.router])
        refuse(node.line,
               fmt::format("node {} is unreachable: no links lead from node 0 to its router {}",
                           number, node.router));
    }
  }

  std::string name_;
  std::size_t line_ = 0;
  std::vector<std::string> words_;
  std::size_t next_ = 0;
  std::map<std::uint32_t, Router> routers_;
  std::map<std::uint32_t, Node> nodes_;
};

}  // namespace

Graph read_network_file(const std::filesystem::path& file) {
  if (std::error_code ignored; is_fifo(file, ignored) || is_character_file(file, ignored))
    throw SetupError{file.string() +
                     ": a network file is read for each run and drawing, so it cannot be a pipe"};
  NetworkReader reader{file.string()};
  reader.read(text::read_file(file));
  return reader.graph();
}

}  // namespace tactus::noc
