// Tells ThreadSanitizer of an order between threads that it cannot see for itself.
//
// It does not understand moodycamel's fences, and sees no atomic operation in a library that was
// built without it: oneTBB, or Tactus itself under an application that has it. Its functions are
// looked for when the program is linked, so without it each of these costs one test. Use them only
// where the code really does order the two threads.
#pragma once

#include <memory>

// NOLINTBEGIN(readability-identifier-naming): the names are the sanitizer's
extern "C" [[gnu::weak]] void __tsan_release(void* place);
extern "C" [[gnu::weak]] void __tsan_acquire(void* place);
// NOLINTEND(readability-identifier-naming)

namespace tactus::detail {

/// All that this thread has done comes before a later `take_over` of the same place.
inline void hand_over(void* place) {
  if (__tsan_release != nullptr) __tsan_release(place);
}

inline void take_over(void* place) {
  if (__tsan_acquire != nullptr) __tsan_acquire(place);
}

/// For an object that the last of several threads destroys. Each hands it over before it lets go.
template <class T>
std::shared_ptr<T> share_between_threads() {
  return {new T, [](T* object) {
            take_over(object);
            delete object;
          }};
}

}  // namespace tactus::detail
