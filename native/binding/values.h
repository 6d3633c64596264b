// Between JavaScript values and ours. src/native/addon.ts declares what each function takes and gives.
// Keys cross as strings of one character a byte, which JavaScript compares and sorts as RocksDB does.
#pragma once

#include <napi.h>

#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/failure.h"

namespace bulk {

// A JavaScript value, read as whatever the caller expects it to be.
class Argument {
 public:
  explicit Argument(Napi::Value value) : value_(value) {}

  Argument operator[](const char* name) const { return Argument(value_.As<Napi::Object>().Get(name)); }
  Napi::Env env() const { return value_.Env(); }
  Napi::Value value() const { return value_; }

  bool given() const { return !value_.IsUndefined() && !value_.IsNull(); }
  bool flag() const { return value_.ToBoolean(); }
  int64_t number() const { return value_.As<Napi::Number>().Int64Value(); }
  size_t size() const { return number(); }
  double real() const { return value_.As<Napi::Number>().DoubleValue(); }
  int64_t numberOr(int64_t otherwise) const { return given() ? number() : otherwise; }
  std::string text() const { return value_.As<Napi::String>().Utf8Value(); }
  std::optional<std::string> optionalText() const { return given() ? std::optional(text()) : std::nullopt; }

  std::string key() const {
    if (!given()) return {};
    const std::u16string units = value_.As<Napi::String>().Utf16Value();
    return std::string(units.begin(), units.end());
  }

  // Points into the JavaScript array, which a task keeps alive by way of its request.
  std::string_view bytes() const {
    if (!given()) return {};
    const auto array = value_.As<Napi::Uint8Array>();
    return {reinterpret_cast<const char*>(array.Data()), array.ByteLength()};
  }

  // `names` is in the order of the enum's values.
  template <typename Enum>
  Enum choice(std::initializer_list<std::string_view> names) const {
    const std::string name = text();
    for (size_t i = 0; i < names.size(); i++) {
      if (names.begin()[i] == name) return static_cast<Enum>(i);
    }
    throw Failure("the native core does not know \"" + name + "\"");
  }

  template <typename Read>
  auto list(Read&& read) const {
    std::vector<std::invoke_result_t<Read, Argument>> items;
    if (!given()) return items;
    const auto array = value_.As<Napi::Array>();
    for (uint32_t i = 0, length = array.Length(); i < length; i++)
      items.push_back(std::invoke(read, Argument(array.Get(i))));
    return items;
  }

  template <typename T>
  std::shared_ptr<T> handle() const {
    const std::shared_ptr<const void>& held = target();
    if (!held) throw Failure("a native handle was used after its release");
    return std::static_pointer_cast<T>(std::const_pointer_cast<void>(held));
  }

  // Releases the handle, and gives what it held.
  std::shared_ptr<const void> take() const { return std::move(target()); }

 private:
  std::shared_ptr<const void>& target() const {
    return *value_.As<Napi::External<std::shared_ptr<const void>>>().Data();
  }

  Napi::Value value_;
};

inline Napi::Value toHandle(Napi::Env env, std::shared_ptr<const void> object) {
  using Held = std::shared_ptr<const void>;
  return Napi::External<Held>::New(env, new Held(std::move(object)), [](Napi::Env, Held* held) { delete held; });
}

inline Napi::Value toKey(Napi::Env env, std::string_view key) {
  napi_value string;
  if (napi_create_string_latin1(env, key.data(), key.size(), &string) != napi_ok) throw Napi::Error::New(env);
  return {env, string};
}

inline Napi::Value toBytes(Napi::Env env, std::string_view bytes) {
  return Napi::Buffer<char>::Copy(env, bytes.data(), bytes.size());
}

struct ObjectMember {
  template <typename Value>
  ObjectMember(const char* name, Value value) : setIn([=](Napi::Object object) { object.Set(name, value); }) {}
  std::function<void(Napi::Object)> setIn;
};

inline Napi::Object extended(Napi::Object object, std::initializer_list<ObjectMember> members) {
  for (const ObjectMember& member : members) member.setIn(object);
  return object;
}

inline Napi::Object toObject(Napi::Env env, std::initializer_list<ObjectMember> members) {
  return extended(Napi::Object::New(env), members);
}

template <typename Items, typename Convert>
Napi::Array toArray(Napi::Env env, const Items& items, Convert&& convert) {
  Napi::Array array = Napi::Array::New(env);
  uint32_t index = 0;
  for (const auto& item : items) array.Set(index++, convert(env, item));
  return array;
}

template <typename Item>
Napi::Array toArray(Napi::Env env, const std::vector<Item>& items) {
  return toArray(env, items, [](Napi::Env, const Item& item) { return item; });
}

template <typename Table>
Napi::Object toTable(Napi::Env env, const Table& table) {
  return toObject(env,
                  {{"keys", table.keys}, {"tombstones", table.tombstones}, {"bytes", table.bytes}, {"crc", table.crc}});
}

// { [id]: count }
template <typename Counts>
Napi::Object toCounts(Napi::Env env, const Counts& counts) {
  Napi::Object object = Napi::Object::New(env);
  for (const auto& [id, count] : counts) object.Set(std::to_string(id), static_cast<double>(count));
  return object;
}

// Each part of the binding registers its functions as it loads, so adding one touches no other file.
struct Exported {
  using Function = Napi::Value (*)(Argument request);
  Exported(const char* name, Function function);
};

}  // namespace bulk
