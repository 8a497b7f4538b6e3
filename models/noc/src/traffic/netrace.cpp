// The file is little-endian and has no padding:
//
//   header   magic 4, version 4, name 30, nodes 1, unused 1, cycles 8, packets 8, length of the
//            notes 4, regions 4, unused 8; and then the notes
//   region   offset 8, cycles 8, packets 8
//   packet   cycle 8, id 4, address 4, type 1, source 1, destination 1, kinds of node 1,
//            followers 1; and then the id of each follower 4
#include "traffic/netrace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <tactus/error.hpp>
#include <utility>

namespace tactus::noc {
namespace {

constexpr std::string_view netrace_magic = "UTJH";
constexpr std::uint64_t max_notes = 8191;
constexpr std::uint64_t max_regions = 100;
constexpr std::uint64_t max_netrace_cycle = 1'000'000'000'000;

/// A message of the caches' protocol.
struct Command {
  std::uint64_t code;
  int bytes;
  PacketType type;
};

constexpr int bare = 8;
constexpr int with_line = 72;
constexpr auto commands = std::to_array<Command>({
    {1, bare, PacketType::read_request},        // ReadReq
    {2, with_line, PacketType::read_reply},     // ReadResp
    {3, with_line, PacketType::read_reply},     // ReadRespWithInvalidate
    {4, with_line, PacketType::write_request},  // WriteReq
    {5, bare, PacketType::write_reply},         // WriteResp
    {6, with_line, PacketType::write_request},  // Writeback
    {13, bare, PacketType::read_request},       // UpgradeReq
    {14, bare, PacketType::read_reply},         // UpgradeResp
    {15, bare, PacketType::read_request},       // ReadExReq
    {16, with_line, PacketType::read_reply},    // ReadExResp
    {25, bare, PacketType::read_reply},         // BadAddressError
    {27, bare, PacketType::read_request},       // InvalidateReq
    {28, bare, PacketType::read_reply},         // InvalidateResp
    {29, bare, PacketType::read_request},       // DowngradeReq
    {30, with_line, PacketType::read_reply},    // DowngradeResp
});

std::uint64_t field_of(std::string_view bytes, std::size_t start, std::size_t size) {
  std::uint64_t value = 0;
  for (; size > 0; --size)
    value = (value << 8U) | static_cast<unsigned char>(bytes[start + size - 1]);
  return value;
}

}  // namespace

bool is_netrace(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!is_regular_file(file, ignored)) return false;
  std::string start(netrace_magic.size(), '\0');
  std::ifstream{file, std::ios::binary}.read(start.data(), std::ssize(start));
  return start == netrace_magic || start.starts_with("BZh");
}

NetraceReader::NetraceReader(const Netrace& netrace, std::uint32_t nodes, int flit_bits)
    : name_{netrace.file.string()},
      stream_{netrace.file},
      has_dependencies_{netrace.dependencies},
      flit_bits_{flit_bits} {
  if (flit_bits < 1)
    throw SetupError{
        fmt::format("a netrace file needs a channel_width of at least 1 bit, not {}", flit_bits)};
  if (take(4) != netrace_magic)
    refuse("it is not a netrace file; a compressed CSV trace can be piped in through bzcat");
  if (const auto version =
          std::bit_cast<float>(static_cast<std::uint32_t>(field_of(take(4), 0, 4)));
      version != 1)
    refuse(fmt::format("it has version {}, and this Tactus reads version 1", version));
  const std::string header{take(64)};
  nodes_ = static_cast<unsigned>(field_of(header, 30, 1));
  if (nodes_ > nodes)
    refuse(fmt::format("it is for {} nodes, and the network has {}", nodes_, nodes));
  cycles_ = static_cast<std::int64_t>(std::min(field_of(header, 32, 8), max_netrace_cycle));
  end_ = packets_ = field_of(header, 40, 8);

  const std::uint64_t notes = field_of(header, 48, 4);
  if (notes > max_notes)
    refuse(fmt::format("its notes have {} bytes, and the limit is {}", notes, max_notes));
  take(notes);
  read_regions(field_of(header, 52, 4), netrace.region);
  if (!netrace.region) origin_ = 0;
  is_in_header_ = false;
}

void NetraceReader::read_regions(std::uint64_t count, std::optional<unsigned> chosen) {
  if (count > max_regions)
    refuse(fmt::format("it has {} regions, and the limit is {}", count, max_regions));
  if (chosen && *chosen >= count)
    refuse(fmt::format("there is no region {}, since it has {}, counting from 0", *chosen, count));
  for (std::uint64_t number = 0, before = 0; number < count; ++number) {
    const std::string_view region = take(24);
    const std::uint64_t packets = field_of(region, 16, 8);
    if (chosen && packets > packets_ - before) refuse("its regions have more packets than it has");
    if (chosen == number) {
      cycles_ = static_cast<std::int64_t>(std::min(field_of(region, 8, 8), max_netrace_cycle));
      first_ = before;
      end_ = before + packets;
    }
    before += packets;
  }
}

void NetraceReader::refuse(std::string_view cause) const {
  const std::string place =
      is_in_header_ ? "in its header" : fmt::format("at packet {} of {}", read_, packets_);
  throw SetupError{fmt::format("{}: {}, byte {}: {}", name_, place, offset_, cause)};
}

std::string_view NetraceReader::take(std::size_t bytes) {
  taken_.resize(bytes);
  const std::size_t got = stream_.read(taken_);
  offset_ += got;
  if (got < bytes) refuse(stream_.fault().empty() ? "it is cut short" : stream_.fault());
  return taken_;
}

std::optional<ScheduledPacket> NetraceReader::next() {
  while (read_ < end_) {
    ScheduledPacket packet = read_packet();
    if (read_ <= first_) continue;
    const std::int64_t origin = origin_.value_or(packet.cycle);
    origin_ = origin;
    packet.cycle -= origin;
    return packet;
  }
  if (end_ == packets_) check_end();
  return std::nullopt;
}

/// This is also where the last checksum of a compressed file is met.
void NetraceReader::check_end() {
  std::array<char, 1> more{};
  if (stream_.read(more) > 0) refuse("it goes on after its last packet");
  if (!stream_.fault().empty()) refuse(stream_.fault());
}

ScheduledPacket NetraceReader::read_packet() {
  ++read_;
  const std::string_view bytes = take(21);
  const std::uint64_t cycle = field_of(bytes, 0, 8);
  const auto id = static_cast<std::int64_t>(field_of(bytes, 8, 4));
  const auto* const command = std::ranges::find(commands, field_of(bytes, 16, 1), &Command::code);
  const auto source = static_cast<std::uint32_t>(field_of(bytes, 17, 1));
  const auto destination = static_cast<std::uint32_t>(field_of(bytes, 18, 1));
  if (cycle > max_netrace_cycle)
    refuse(fmt::format("cycle {} is past the limit of {}", cycle, max_netrace_cycle));
  if (std::cmp_less(cycle, last_cycle_))
    refuse(fmt::format("time goes backwards, from cycle {} to {}", last_cycle_, cycle));
  if (id <= last_id_) refuse(fmt::format("its id {} does not follow {}", id, last_id_));
  if (command == commands.end())
    refuse(fmt::format("{} is not a type of packet", field_of(bytes, 16, 1)));
  if (std::max(source, destination) >= nodes_)
    refuse(fmt::format("node {} is not one of its {}", std::max(source, destination), nodes_));
  last_cycle_ = static_cast<std::int64_t>(cycle);
  last_id_ = id;

  const int flits = (((8 * command->bytes) - 1) / flit_bits_) + 1;
  ScheduledPacket packet{{last_cycle_, source, destination, flits, {}, command->type},
                         static_cast<std::uint64_t>(id)};
  const std::string_view followers = take(4 * field_of(bytes, 20, 1));
  for (std::size_t at = 0; at < followers.size(); at += 4) {
    const auto follower = static_cast<std::uint32_t>(field_of(followers, at, 4));
    if (follower <= id)
      refuse(fmt::format("packet {} waits for it, and is not a later one", follower));
    if (has_dependencies_) packet.followers.push_back(follower);
  }
  return packet;
}

}  // namespace tactus::noc
