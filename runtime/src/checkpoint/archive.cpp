// Values are bytes in the machine's own order. A count takes seven bits to a byte.
#include <cstring>
#include <tactus/archive.hpp>
#include <tactus/atomic.hpp>

namespace tactus {

void Atomic::checkpoint(Archive& /*archive*/) {
  throw Error{"it does not override checkpoint(Archive&)"};
}

void Archive::refuse(const std::string& cause) { throw Error{cause}; }

void Archive::transfer_bytes(void* data, std::size_t size) {
  if (size == 0) return;
  if (out_ != nullptr) out_->append(static_cast<const char*>(data), size);
  if (!is_restoring_) return;
  if (size > in_.size()) refuse("it reads more than was saved");
  std::memcpy(data, in_.data(), size);
  in_.remove_prefix(size);
}

bool Archive::flag(bool value) {
  std::uint8_t byte = value ? 1 : 0;
  transfer_bytes(&byte, 1);
  return byte != 0;
}

std::size_t Archive::count(std::size_t elements) {
  constexpr std::uint8_t more = 0x80;
  std::size_t found = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const std::size_t rest = elements >> shift;
    auto byte = static_cast<std::uint8_t>((rest % more) | (rest >= more ? more : 0U));
    transfer_bytes(&byte, 1);
    found |= std::size_t{byte % 0x80U} << shift;
    if (byte < more) break;
  }
  // Each takes a byte at least, so a wrong count cannot ask for much memory.
  if (is_restoring_ && found > in_.size()) refuse("it reads more than was saved");
  return found;
}

void Archive::expect_count(std::size_t elements) {
  if (const std::size_t saved = count(elements); saved != elements)
    refuse("it was saved with " + std::to_string(saved) + " elements where it has " +
           std::to_string(elements));
}

const void* Archive::transfer_pointer(const void* pointer, const std::type_info& type) {
  const auto is_it = [&](const auto& entry) {
    return entry.first == pointer && *entry.second == type;
  };
  std::uint32_t number = 0;
  if (!is_restoring_ && pointer != nullptr)
    number = 1 + static_cast<std::uint32_t>(std::ranges::find_if(listed_, is_it) - listed_.begin());
  transfer(number);
  if (number == 0) return nullptr;
  if (number > listed_.size() || *listed_[number - 1].second != type)
    refuse("it uses a state, a sequence or another object that it has not given to Archive::list");
  return listed_[number - 1].first;
}

}  // namespace tactus
