// The number comes from the build.
#include <tactus/version.hpp>

namespace tactus {

std::string_view version() { return TACTUS_VERSION; }

}  // namespace tactus
