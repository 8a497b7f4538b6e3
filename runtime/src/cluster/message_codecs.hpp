// Lets messages that hold more than their own bytes cross between ranks.
//
// A batch crosses as the words that it is. Beside it go the encoded values of the envelopes that
// need a codec, and the receiver builds each anew in its envelope's place.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tactus/detail/any_message.hpp>

#include "cluster/packing.hpp"
#include "links/link.hpp"

namespace tactus::detail {

class MessageCodecs {
 public:
  /// For the messages from this output to the input that has this number on that rank.
  void declare(unsigned rank, std::uint32_t input, const Port& output);

  /// For a batch that leaves for a rank, and whose boxes it releases.
  void pack(unsigned rank, std::span<Word> batch, Packer& packer);
  /// For one that has come to this rank.
  void unpack(unsigned rank, std::span<Word> batch, Unpacker& fields) const;

 private:
  template <class Visit>
  void for_each_encoded(unsigned rank, std::span<Word> batch, Visit visit) const;

  std::map<std::pair<unsigned, std::uint32_t>, const Port*> ports_;
  std::string value_;
};

}  // namespace tactus::detail
