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
extern "C" [[gnu::weak]] void AnnotateIgnoreWritesBegin(const char* file, int line);
extern "C" [[gnu::weak]] void AnnotateIgnoreWritesEnd(const char* file, int line);
// NOLINTEND(readability-identifier-naming)

namespace tactus::detail {

/// All that this thread has done comes before a later `tsan_acquire` of the same place.
inline void tsan_release(void* place) {
  if (__tsan_release != nullptr) __tsan_release(place);
}

inline void tsan_acquire(void* place) {
  if (__tsan_acquire != nullptr) __tsan_acquire(place);
}

/// For a call into oneTBB alone, whose allocator passes memory between threads unseen.
template <class Call>
void tsan_ignore(Call call) {
  const auto watch_again = [](const void*) {
    if (AnnotateIgnoreWritesEnd != nullptr) AnnotateIgnoreWritesEnd("", 0);
  };
  if (AnnotateIgnoreWritesBegin != nullptr) AnnotateIgnoreWritesBegin("", 0);
  const std::unique_ptr<const void, decltype(watch_again)> until_the_end{&call};
  call();
}

/// For an object that the last of several threads destroys. Each hands it over before it lets go.
template <class T>
std::shared_ptr<T> share_between_threads() {
  return {new T, [](T* object) {
            tsan_acquire(object);
            delete object;
          }};
}

}  // namespace tactus::detail
