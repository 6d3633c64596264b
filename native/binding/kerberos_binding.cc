// Kerberos logins. src/kerberos/context.ts declares these functions.
#include "binding/off_thread.h"
#include "kerberos/gss_context.h"

namespace bulk {
namespace {

const Exported gssOpen("gssOpen", [](Argument request) {
  GssSettings settings{request["library"].text(),        request["service"].text(),
                       request["isPrincipal"].flag(),    request["principal"].optionalText(),
                       request["keytab"].optionalText(), request["cache"].optionalText()};
  return toHandle(request.env(), std::make_shared<GssContext>(std::move(settings)));
});

// Logins also happen where there is no pool.
const Exported gssStep("gssStep", [](Argument request) {
  const auto context = request["context"].handle<GssContext>();
  return offThread(request, [context, given = request["token"].bytes()] {
    return [context, token = context->step(given)](Napi::Env env) {
      return toObject(env, {{"token", toBytes(env, token)}, {"isEstablished", context->isEstablished()}});
    };
  });
});

const Exported gssWrap("gssWrap", [](Argument request) {
  const auto context = request["context"].handle<GssContext>();
  return toBytes(request.env(), context->wrap(request["message"].bytes(), request["isSecret"].flag()));
});

const Exported gssUnwrap("gssUnwrap", [](Argument request) {
  const auto context = request["context"].handle<GssContext>();
  return toBytes(request.env(), context->unwrap(request["message"].bytes(), request["isSecret"].flag()));
});

}  // namespace
}  // namespace bulk
