// An extension that does next to nothing, so that the cost of calling it shows.
#include "weft.h"

static void increment(WeftCall *call) {
  WEFT_EACH_ROW(call, row) {
    weft_set_float64(call, row, weft_float64(call, 0, row) + 1);
  }
}

static int init(WeftSession *session) {
  return weft_define_scalar(session, "increment", "float64", "float64", increment);
}

WEFT_MODULE("trivial", init)
