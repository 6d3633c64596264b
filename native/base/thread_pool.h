#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace bulk {

// Runs tasks in the order given, on threads that start when first needed. One thread submits and joins.
class ThreadPool {
 public:
  explicit ThreadPool(size_t limit) : limit_(limit) {}
  ~ThreadPool() { join(); }

  void submit(std::function<void()> task) {
    {
      std::lock_guard lock(mutex_);
      tasks_.push_back(std::move(task));
      if (tasks_.size() > idle_ && threads_.size() < limit_) threads_.emplace_back([this] { work(); });
    }
    wake_.notify_one();
  }

  // The same, for a task whose end is waited for, and which may throw.
  std::future<void> promise(std::function<void()> task) {
    const auto packaged = std::make_shared<std::packaged_task<void()>>(std::move(task));
    std::future<void> result = packaged->get_future();
    submit([packaged] { (*packaged)(); });
    return result;
  }

  // Returns once every submitted task has run.
  void join() {
    {
      std::lock_guard lock(mutex_);
      joining_ = true;
    }
    wake_.notify_all();
    for (std::thread& thread : threads_) thread.join();
    threads_.clear();
  }

 private:
  void work() {
    std::unique_lock lock(mutex_);
    for (;;) {
      idle_++;
      wake_.wait(lock, [this] { return joining_ || !tasks_.empty(); });
      idle_--;
      if (tasks_.empty()) return;
      std::function<void()> task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
      task = nullptr;
      lock.lock();
    }
  }

  const size_t limit_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> tasks_;
  std::vector<std::thread> threads_;
  size_t idle_ = 0;
  bool joining_ = false;
};

}  // namespace bulk
