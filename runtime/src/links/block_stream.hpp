// The form that blocks of messages take on their way from one worker to another.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "events/message_block.hpp"
#include "events/tag.hpp"

namespace tactus::detail {

/// A stream is plain words, so no memory changes hands and any transport could carry it.
using Word = std::uint64_t;

/// Precedes each block's envelopes in the stream.
struct BlockHeader {
  Tag tag;
  std::uint32_t count;
  std::uint32_t words;
};

inline constexpr std::size_t header_words = sizeof(BlockHeader) / sizeof(Word);

inline BlockHeader header_at(const Word* place) {
  BlockHeader header{};
  std::memcpy(static_cast<void*>(&header), place, sizeof header);
  return header;
}

/// What the block will take in its receiver's pool.
inline std::int64_t pooled_bytes(const MessageBlock& block) {
  return static_cast<std::int64_t>(MessageBlock::block_size(MessageBlock::class_for(block.bytes)));
}

inline void append_block(std::vector<Word>& stream, Tag tag, MessageBlock& block) {
  const auto words = static_cast<std::uint32_t>(block.bytes / sizeof(Word));
  const BlockHeader header{tag, block.count, words};
  const std::size_t at = stream.size();
  stream.resize(at + header_words + words);
  std::memcpy(&stream[at], &header, sizeof header);
  std::memcpy(stream.data() + at + header_words, block.data(), block.bytes);
}

/// Calls `visit(tag, envelope)` for each message of a stream of whole blocks.
template <class Visit>
void for_each_message(std::span<const Word> stream, Visit visit) {
  while (!stream.empty()) {
    const BlockHeader header = header_at(stream.data());
    for (std::size_t at = header_words; at < header_words + header.words;) {
      const auto& envelope = *static_cast<const Envelope*>(static_cast<const void*>(&stream[at]));
      visit(header.tag, envelope);
      at += envelope.address.bytes / sizeof(Word);
    }
    stream = stream.subspan(header_words + header.words);
  }
}

/// Calls `post(tag, block)` with a copy of each whole block. Returns the words that are left.
template <class Post>
std::span<const Word> unpack_blocks(std::span<const Word> stream, BlockPool& pool, Post& post) {
  while (stream.size() >= header_words) {
    const BlockHeader header = header_at(stream.data());
    if (header_words + header.words > stream.size()) break;
    const auto bytes = static_cast<std::uint32_t>(header.words * sizeof(Word));
    MessageBlock* const block = pool.take(bytes);
    block->count = static_cast<std::uint16_t>(header.count);
    block->bytes = bytes;
    std::memcpy(block->data(), stream.data() + header_words, bytes);
    post(header.tag, block);
    stream = stream.subspan(header_words + header.words);
  }
  return stream;
}

}  // namespace tactus::detail
