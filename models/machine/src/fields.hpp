// Typed access to TOML, in which every refusal has the file and the line.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>
#include <string>
#include <tactus/error.hpp>
#include <vector>

#include "text/nearest.hpp"
#include "toml_file.hpp"

namespace tactus::machine {

/// Each copy of a model has its own names.
inline constexpr std::size_t max_name_bytes = 255;

/// A value under its key.
struct Field {
  std::string_view key;
  const toml::node* node;

  [[noreturn]] void refuse(std::string_view cause) const {
    refuse_at(node->source(), fmt::format("{}: {}", key, cause));
  }

  template <class T>
  [[nodiscard]] const auto& as(std::string_view expected) const {
    const auto* const value = node->as<T>();
    if (value == nullptr) refuse(fmt::format("expected {}", expected));
    return *value;
  }

  [[nodiscard]] const std::string& text() const { return as<std::string>("text in quotes").get(); }
  [[nodiscard]] bool flag() const { return as<bool>("true or false").get(); }

  /// A message's value, which may be a number too.
  [[nodiscard]] std::string value() const {
    if (const auto* whole = node->as_integer()) return std::to_string(whole->get());
    if (const auto* real = node->as_floating_point()) return fmt::format("{}", real->get());
    return text();
  }

  [[nodiscard]] std::size_t count(std::int64_t least, std::int64_t most) const {
    const std::int64_t number = as<std::int64_t>("a whole number").get();
    if (number < least || number > most)
      refuse(fmt::format("{} is not from {} to {}", number, least, most));
    return static_cast<std::size_t>(number);
  }

  [[nodiscard]] Duration duration() const {
    const std::string& written =
        as<std::string>("a duration with a unit, in quotes, like \"2ms\"").get();
    try {
      return parse_duration(written);
    } catch (const SetupError& error) {
      refuse(error.what());
    }
  }

  [[nodiscard]] Duration finite_duration() const {
    if (duration().is_infinite()) refuse("it cannot be inf");
    return duration();
  }

  /// In the byte order of their keys.
  [[nodiscard]] std::vector<Field> members(std::size_t longest = max_name_bytes) const {
    std::vector<Field> fields;
    for (const auto& [name, member] : as<toml::table>("a table")) {
      if (name.str().size() > longest)
        refuse_at(member.source(), fmt::format("a name is past the limit of {} bytes", longest));
      fields.push_back({name.str(), &member});
    }
    return fields;
  }

  [[nodiscard]] std::vector<Field> members_in_file_order() const {
    std::vector<Field> fields = members();
    std::ranges::sort(fields, [](const Field& a, const Field& b) {
      return a.node->source().begin < b.node->source().begin;
    });
    return fields;
  }

  [[nodiscard]] std::vector<Field> elements() const {
    std::vector<Field> fields;
    for (const toml::node& element : as<toml::array>(fmt::format("tables headed [[{}]]", key)))
      fields.push_back({key, &element});
    return fields;
  }

  void allow_only(std::initializer_list<std::string_view> keys) const {
    for (const Field& member : members()) {
      if (std::ranges::find(keys, member.key) != keys.end()) continue;
      refuse_at(member.node->source(), fmt::format("{} is not a key here{}", member.key,
                                                   text::did_you_mean(member.key, keys)));
    }
  }

  [[nodiscard]] std::optional<Field> find(std::string_view name) const {
    const toml::node* const member = as<toml::table>("a table").get(name);
    return member != nullptr ? std::optional{Field{name, member}} : std::nullopt;
  }

  [[nodiscard]] Field require(std::string_view name) const {
    const std::optional<Field> member = find(name);
    if (!member) refuse(fmt::format("{} is missing", name));
    return *member;
  }
};

}  // namespace tactus::machine
