// The only unit that is compiled with the paths of the checkout and of the build.
#include "locations.hpp"

#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <utility>

namespace {

void fill_in(std::string& text, std::string_view placeholder, std::string_view path) {
  for (auto at = text.find(placeholder); at != std::string::npos;
       at = text.find(placeholder, at + path.size()))
    text.replace(at, placeholder.size(), path);
}

}  // namespace

const char* operator""_located(const char* text, std::size_t size) {
  static std::mutex mutex;
  static std::set<std::string> results;

  std::string located{text, size};
  fill_in(located, "<checkout>", CHECKOUT_FOLDER);
  fill_in(located, "<programs>", PROGRAMS_FOLDER);
  const std::scoped_lock lock{mutex};
  return results.insert(std::move(located)).first->c_str();
}
