// Puts the program's heap on huge pages once it is large.
#pragma once

namespace tactus::cli {

/// Building a large model otherwise spends a third of its time in page faults. The price is memory:
/// what is allocated and never touched becomes resident too. Call it before there are threads. It
/// does nothing where the allocator, the kernel or a limit on memory does not allow it.
void put_heap_on_huge_pages();

}  // namespace tactus::cli
