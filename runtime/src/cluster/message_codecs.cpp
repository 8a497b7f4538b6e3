// A run whose messages are all plain has no port declared, and never looks inside a batch.
#include "cluster/message_codecs.hpp"

#include "links/link_ends.hpp"
#include "model/access.hpp"

namespace tactus::detail {

void MessageCodecs::declare(unsigned rank, std::uint32_t input, const Port& output) {
  if (!Access::entry(output).coder->is_verbatim) ports_[{rank, input}] = &output;
}

template <class Visit>
void MessageCodecs::for_each_encoded(unsigned rank, std::span<Word> batch, Visit visit) const {
  if (ports_.empty()) return;
  for (Word* at = batch.data(); at != batch.data() + batch.size();) {
    const Word* const end = at + header_words + header_at(at).words;
    for (at += header_words; at != end;) {
      // NOLINTNEXTLINE(misc-const-correctness): one of the visitors changes it
      Envelope& envelope = *std::launder(static_cast<Envelope*>(static_cast<void*>(at)));
      at += envelope.address.bytes / sizeof(Word);
      const auto port = ports_.find({rank, envelope.address.input});
      if (port == ports_.end()) continue;
      try {
        visit(envelope, *Access::entry(*port->second).coder);
      } catch (const std::exception& error) {
        throw Error{"the Codec of " + port->second->path() + " failed: " + error.what()};
      }
    }
  }
}

void MessageCodecs::pack(unsigned rank, std::span<Word> batch, Packer& packer) {
  packer.put_all(std::span<const Word>{batch});
  for_each_encoded(rank, batch, [&](const Envelope& envelope, const Coder& coder) {
    value_.clear();
    coder.encode(envelope, value_);
    packer.put(value_);
    if (envelope.address.boxed) payload_of<BoxRef>(envelope).box->release();
  });
}

void MessageCodecs::unpack(unsigned rank, std::span<Word> batch, Unpacker& fields) const {
  for_each_encoded(rank, batch, [&fields](Envelope& envelope, const Coder& coder) {
    auto* const place = static_cast<std::byte*>(static_cast<void*>(&envelope));
    BlockWriter writer{place, place + envelope.address.bytes};
    coder.decode(fields.take_text())({&writer, envelope.address});
  });
}

}  // namespace tactus::detail
