// The names of the process's drafts, kept where a signal handler can read them.
//
// A handler may take no lock, and may run while another thread adds or drops a name. So the names
// are in a list whose entries are never freed. A free entry is used again, but not once a handler
// has begun, since the handler could be reading the name that the entry had.
#pragma once

#include <unistd.h>

#include <atomic>
#include <string>

namespace tactus::detail {

/// Lists a draft for as long as it lives.
class ListedDraft {
 public:
  explicit ListedDraft(const std::string& name) : entry_{take_entry()} {
    entry_->name = name;
    entry_->process = getpid();
  }
  ListedDraft(const ListedDraft&) = delete;
  ListedDraft(ListedDraft&&) = delete;
  ListedDraft& operator=(const ListedDraft&) = delete;
  ListedDraft& operator=(ListedDraft&&) = delete;
  ~ListedDraft() {
    entry_->process = 0;
    entry_->is_taken = false;
  }

  /// A child of fork() leaves its parent's drafts alone.
  static void remove_all() noexcept {
    list().is_being_removed = true;
    for (const Entry* entry = list().first; entry != nullptr; entry = entry->next) {
      if (entry->process == getpid()) unlink(entry->name.c_str());
    }
  }

 private:
  struct Entry {
    std::atomic<bool> is_taken{true};
    /// Zero while the name must not be read.
    std::atomic<pid_t> process{0};
    std::string name;
    Entry* next = nullptr;
  };

  struct List {
    std::atomic<Entry*> first{nullptr};
    std::atomic<bool> is_being_removed{false};
  };

  static List& list() {
    static constinit List all;
    return all;
  }

  static Entry* take_entry() {
    for (Entry* entry = list().first; entry != nullptr; entry = entry->next) {
      if (!entry->is_taken.exchange(true) && !list().is_being_removed) return entry;
    }
    auto* const entry = new Entry;
    entry->next = list().first;
    while (!list().first.compare_exchange_weak(entry->next, entry)) {
    }
    return entry;
  }

  Entry* entry_;
};

}  // namespace tactus::detail
