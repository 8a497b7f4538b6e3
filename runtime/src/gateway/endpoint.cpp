// Endpoints as text.
#include <arpa/inet.h>
#include <fmt/format.h>

#include <charconv>
#include <tactus/error.hpp>
#include <tactus/gateway.hpp>

namespace tactus {

Endpoint parse_endpoint(std::string_view text) {
  using enum Endpoint::Kind;
  const auto refuse = [text](std::string_view cause) {
    throw SetupError{fmt::format("\"{}\" is not an endpoint: {}", text, cause)};
  };
  if (text == "stdin") return {.kind = standard_input};
  if (text == "stdout") return {.kind = standard_output};
  if (!text.starts_with("tcp:") && !text.starts_with("udp:"))
    refuse("expected tcp:PORT, udp:PORT, tcp:ADDRESS:PORT, udp:ADDRESS:PORT, stdin or stdout");

  Endpoint endpoint{.kind = text.starts_with("tcp") ? tcp : udp};
  std::string_view port = text.substr(4);
  if (const std::size_t colon = port.rfind(':'); colon != std::string_view::npos) {
    const std::string_view host = port.substr(0, colon);
    const bool is_ipv6 = host.starts_with('[') && host.ends_with(']');
    if (host != "localhost") endpoint.host = is_ipv6 ? host.substr(1, host.size() - 2) : host;
    if (in6_addr address{};
        inet_pton(is_ipv6 ? AF_INET6 : AF_INET, endpoint.host.c_str(), &address) != 1)
      refuse("its address must be in numbers, like 127.0.0.1 or [::1]");
    port.remove_prefix(colon + 1);
  }
  const auto [stop, error] = std::from_chars(port.begin(), port.end(), endpoint.port);
  if (error != std::errc{} || stop != port.end()) refuse("its port must be a number up to 65535");
  return endpoint;
}

std::string to_string(const Endpoint& endpoint) {
  using enum Endpoint::Kind;
  if (endpoint.kind == standard_input) return "stdin";
  if (endpoint.kind == standard_output) return "stdout";
  const bool is_ipv6 = endpoint.host.find(':') != std::string::npos;
  return fmt::format("{}:{}:{}", endpoint.kind == tcp ? "tcp" : "udp",
                     is_ipv6 ? '[' + endpoint.host + ']' : endpoint.host, endpoint.port);
}

}  // namespace tactus
