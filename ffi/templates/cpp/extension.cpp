#include <string>

#include "weft.h"

namespace {

// The loop skips the rows in which an argument is null, and they stay null.
// An exception fails the query with its message.
void Greet(WeftCall *call) {
  WEFT_EACH_ROW(call, row) {
    const WeftText name = weft_text(call, 0, row);
    const std::string greeting = "Hello, " + std::string(name.data, name.size) + "!";
    weft_append_text(call, row, greeting.data(), greeting.size());
  }
}

int Init(WeftSession *session) {
  return weft_define_scalar(session, "my_extension_greet", "string", "string", Greet);
}

}  // namespace

WEFT_MODULE("my_extension", Init)
