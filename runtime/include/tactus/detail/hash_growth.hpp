// The size at which a standard unordered container next considers growing.
//
// libstdc++ keeps it beside the load factor, and sets it to zero when that factor is assigned. Two
// tables that differ only in this grow at different times, and then iterate in different orders. No
// public member shows it, but each table is a friend of the template that is specialised here.
#pragma once

#include <cstdint>
#include <version>

namespace tactus::detail {

struct UnknownGrowth {
  static std::uint64_t limit(auto& /*table*/) { return 0; }
  static void set_limit(auto& /*table*/, std::uint64_t /*limit*/) {}
};

}  // namespace tactus::detail

#if defined(_GLIBCXX_RELEASE) && _GLIBCXX_RELEASE <= 14

#include <unordered_map>

// NOLINTBEGIN(readability-identifier-naming): the names are libstdc++'s
template <>
struct std::_Hash_merge_helper<tactus::detail::UnknownGrowth, void, void> {
  template <class Table>
  static std::uint64_t limit(Table& table) {
    if constexpr (requires { table._M_h.__rehash_policy()._M_state(); }) {
      return table._M_h.__rehash_policy()._M_state();
    } else {
      return 0;
    }
  }

  template <class Table>
  static void set_limit(Table& table, std::uint64_t limit) {
    if constexpr (requires { table._M_h.__rehash_policy()._M_state(); }) {
      auto policy = table._M_h.__rehash_policy();
      policy._M_reset(limit);
      table._M_h.__rehash_policy(policy);
    }
  }
};
// NOLINTEND(readability-identifier-naming)

namespace tactus::detail {
using HashGrowth = std::_Hash_merge_helper<UnknownGrowth, void, void>;
}  // namespace tactus::detail

#else

namespace tactus::detail {
using HashGrowth = UnknownGrowth;
}  // namespace tactus::detail

#endif
