// Values are bytes in the machine's own order. A count takes seven bits to a byte.
#include <cxxabi.h>

#include <cstdlib>
#include <cstring>
#include <tactus/archive.hpp>
#include <tactus/atomic.hpp>

namespace tactus {
namespace {

std::string name_in_source(const char* mangled) {
  const std::unique_ptr<char, decltype(&std::free)> name{
      abi::__cxa_demangle(mangled, nullptr, nullptr, nullptr), &std::free};
  return name ? name.get() : mangled;
}

}  // namespace

bool detail::is_of_standard_library(const std::type_info& type) {
  // Names in std are mangled with an abbreviation, which begins with S, and no others are.
  const std::string_view name = type.name();
  return name.starts_with('S') || name.starts_with("NS");
}

std::vector<std::size_t> detail::marked_words(const void* object, std::size_t size) {
  const std::string_view bytes{static_cast<const char*>(object), size};
  const std::string word(sizeof(void*), static_cast<char>(address_mark));
  std::vector<std::size_t> offsets;
  for (std::size_t at = 0; at + word.size() <= size; at += word.size()) {
    if (bytes.substr(at, word.size()) == word) offsets.push_back(at);
  }
  return offsets;
}

void Atomic::checkpoint(Archive& /*archive*/) {
  throw Error{"it does not override checkpoint(Archive&)"};
}

void Archive::refuse(const std::string& cause) { throw Error{cause}; }

void Archive::refuse(const std::type_info& type, std::string_view cause) {
  refuse("its " + name_in_source(type.name()) + ' ' + std::string{cause});
}

void Archive::refuse_part(const std::string& saved_type) {
  refuse("it was saved with a part that it does not have here, of the type " +
         name_in_source(saved_type.c_str()) + "; make one before the archive restores it");
}

bool Archive::points_into_itself(const void* object, std::size_t size) {
  const auto* const begin = static_cast<const char*>(object);
  for (std::size_t at = 0; at + sizeof(void*) <= size; at += sizeof(void*)) {
    const char* word = nullptr;
    std::memcpy(static_cast<void*>(&word), begin + at, sizeof word);
    if (std::ranges::less_equal{}(begin, word) && std::ranges::less_equal{}(word, begin + size))
      return true;
  }
  return false;
}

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

void Archive::expect_size(std::size_t saved, std::size_t elements) {
  if (saved != elements)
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
