#include "weft.h"

// The loop skips the rows in which an argument is null, and they stay null.
static void greet(WeftCall *call) {
  WEFT_EACH_ROW(call, row) {
    WeftText name = weft_text(call, 0, row);
    weft_append_text(call, row, "Hello, ", 7);
    weft_append_text(call, row, name.data, name.size);
    weft_append_text(call, row, "!", 1);
  }
}

static int init(WeftSession *session) {
  return weft_define_scalar(session, "my_extension_greet", "string", "string", greet);
}

WEFT_MODULE("my_extension", init)
