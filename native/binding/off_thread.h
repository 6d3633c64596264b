#pragma once

#include <utility>

#include "binding/values.h"

namespace bulk {

// Runs `work` on one of Node's own threads, for callers that have no pool or must outlast it. What it returns makes the
// promise's value. The request, and every array in it, is kept alive until then.
inline Napi::Value offThread(Argument request, std::function<std::function<Napi::Value(Napi::Env)>()> work) {
  struct Worker : Napi::AsyncWorker {
    explicit Worker(Napi::Env env) : AsyncWorker(env), deferred(env) {}
    void Execute() override { finish = std::exchange(job, nullptr)(); }
    void OnOK() override { deferred.Resolve(finish(Env())); }
    void OnError(const Napi::Error& error) override { deferred.Reject(error.Value()); }

    const Napi::Promise::Deferred deferred;
    Napi::ObjectReference request;
    decltype(work) job;
    decltype(work)::result_type finish;
  };
  auto* worker = new Worker(request.env());
  worker->request = Napi::Persistent(request.value().As<Napi::Object>());
  worker->job = std::move(work);
  worker->Queue();
  return worker->deferred.Promise();
}

// A Buffer of these very bytes, with no copy.
inline Napi::Value toSharedBytes(Napi::Env env, std::shared_ptr<std::string> bytes) {
  return Napi::Buffer<char>::New(env, bytes->data(), bytes->size(), [bytes](Napi::Env, char*) {});
}

}  // namespace bulk
