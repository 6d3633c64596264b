#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace bulk {

// Memory straight from the system. Unlike malloc's, it is certain to go back when freed, which keeps a run within its
// budget. It is aligned so that it can come in huge pages.
class Pages {
 public:
  static constexpr size_t kHugePage = 2 << 20;

  explicit Pages(size_t size);
  ~Pages();
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;

  // Faults all of it in at once, which is cheaper than page by page.
  void populate();

  char* data() const { return data_; }
  size_t size() const { return size_; }

 private:
  size_t size_;
  void* mapping_;
  char* data_;
};

// Pages for records. Fresh ones cost the kernel more than filling them costs us, so those of a sort that will fill up
// again can be kept for it. Any other pages that are populated meanwhile take their place, which keeps the budget.
class Slabs {
 public:
  static constexpr size_t kUsualSize = Pages::kHugePage;

  // It may hold anything. A fresh one is populated if `willBeFilled`.
  static std::shared_ptr<Pages> take(size_t size, bool willBeFilled);
  // Resets `holder`, and keeps the slabs that this frees.
  static void recycle(std::shared_ptr<const void>& holder);
  static void freeIdle(size_t bytes = SIZE_MAX);
};

// Working memory of at least some size. It is kept from one loan to the next, so that its pages are faulted in once,
// and holds whatever the last borrower left.
class ScratchLoan {
 public:
  explicit ScratchLoan(size_t size);
  ~ScratchLoan();

  char* data() const { return pages_->data(); }
  size_t size() const { return pages_->size(); }

  static void freeIdle();

 private:
  std::unique_ptr<Pages> pages_;
};

}  // namespace bulk
