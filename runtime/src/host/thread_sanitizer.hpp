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

/// For memory that passes between threads unseen, as it does in oneTBB's allocator.
template <class Call>
void tsan_ignore(Call call) {
  const auto watch_again = [](const void*) {
    if (AnnotateIgnoreWritesEnd != nullptr) AnnotateIgnoreWritesEnd("", 0);
  };
  if (AnnotateIgnoreWritesBegin != nullptr) AnnotateIgnoreWritesBegin("", 0);
  const std::unique_ptr<const void, decltype(watch_again)> until_the_end{&call};
  call();
}

/// For the counts of a `shared_ptr`. The linker may take some of the code that changes them from an
/// application that has the sanitizer, which then sees one thread's change and not the next.
template <class T>
struct CountAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard's name

  CountAllocator() = default;
  template <class Other>
  explicit CountAllocator(const CountAllocator<Other>& /*other*/) {}

  static T* allocate(std::size_t count) { return std::allocator<T>{}.allocate(count); }
  static void deallocate(T* counts, std::size_t count) {
    tsan_ignore([=] { std::allocator<T>{}.deallocate(counts, count); });
  }

  friend bool operator==(CountAllocator, CountAllocator) = default;
};

/// For an object that the last of several threads destroys. Each hands it over before it lets go.
template <class T>
std::shared_ptr<T> share_between_threads() {
  return {new T,
          [](T* object) {
            tsan_acquire(object);
            delete object;
          },
          CountAllocator<T>{}};
}

}  // namespace tactus::detail
