// A task's rejects stay here, and reach JavaScript as lines of JSON. An object for each would fill the main thread.
#include "binding/rejects_binding.h"

#include "base/bytes.h"
#include "binding/off_thread.h"
#include "read/reject_json.h"

namespace bulk {
namespace {

constexpr size_t kUsualBytes = 400;

int64_t weightOf(const std::shared_ptr<const void>& rejects) {
  return rejects ? static_cast<const std::vector<Reject>*>(rejects.get())->size() * sizeof(Reject) : 0;
}

// Spells as many of the rejects as the request has places for.
class RejectLines {
 public:
  explicit RejectLines(Argument request)
      : rejects_(request["rejects"].handle<const std::vector<Reject>>()),
        wording_{request["opening"].text(), request["habits"].text(), request["columns"].list(&Argument::text),
                 request["order"].list([](Argument cell) { return static_cast<uint32_t>(cell.number()); })},
        sources_(request["sources"].list(&Argument::text)),
        places_(request["places"].bytes()) {}

  std::string lines() const {
    const size_t count = places_.size() / (2 * sizeof(double));
    std::string out;
    out.reserve(count * kUsualBytes);
    for (size_t i = 0; i < count; i++) {
      const char* const place = places_.data() + 2 * sizeof(double) * i;
      appendRejectJson(rejects_->at(i), sources_.at(load<double>(place)), load<double>(place + sizeof(double)),
                       wording_, out);
    }
    return out;
  }

 private:
  std::shared_ptr<const std::vector<Reject>> rejects_;
  RejectWording wording_;
  std::vector<std::string> sources_;
  std::string places_;
};

const Exported spellRejects("spellRejects", [](Argument request) -> Napi::Value {
  return Napi::String::New(request.env(), RejectLines(request).lines());
});

const Exported spendRejects("spendRejects", [](Argument request) {
  RejectLines pending(request);
  Napi::MemoryManagement::AdjustExternalMemory(request.env(), -weightOf(request["rejects"].take()));
  return offThread(request, [pending = std::move(pending)] {
    return
        [lines = std::make_shared<std::string>(pending.lines())](Napi::Env env) { return toSharedBytes(env, lines); };
  });
});

}  // namespace

Napi::Value toRejects(Napi::Env env, std::vector<Reject> rejects) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("length", rejects.size());
  if (rejects.empty()) return result;
  Napi::Uint32Array lines = Napi::Uint32Array::New(env, rejects.size());
  size_t computed = 0;
  for (size_t i = 0; i < rejects.size(); i++) lines[i] = rejects[i].line, computed += rejects[i].column.has_value();
  result.Set("lines", lines);
  result.Set("computed", computed);

  // Those of a dropped result are only ever collected, so the collector must know their weight.
  using Held = std::shared_ptr<const void>;
  auto* held = new Held(std::make_shared<const std::vector<Reject>>(std::move(rejects)));
  Napi::MemoryManagement::AdjustExternalMemory(env, weightOf(*held));
  result.Set("handle", Napi::External<Held>::New(env, held, [](Napi::Env env, Held* held) {
               Napi::MemoryManagement::AdjustExternalMemory(env, -weightOf(*held));
               delete held;
             }));
  return result;
}

}  // namespace bulk
