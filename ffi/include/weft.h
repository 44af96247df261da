/* weft.h: all that a native extension in C (C99) or C++ (C++11) needs. Apache-2.0.
 *
 *   #include "weft.h"
 *
 *   static void add(WeftCall *call) {
 *     WEFT_EACH_ROW(call, row) {
 *       weft_set_float64(call, row, weft_float64(call, 0, row) + weft_float64(call, 1, row));
 *     }
 *   }
 *
 *   static int init(WeftSession *session) {
 *     return weft_define_scalar(session, "my_add", "float64, float64", "float64", add);
 *   }
 *
 *   WEFT_MODULE("my", init)
 *
 * Build it with `cc -O2 -shared -fPIC my.c -o libmy.so`. The same library loads in Daft.
 * Functions are called from several threads at once. */
#ifndef WEFT_H
#define WEFT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __cplusplus
#include <exception>
extern "C" {
#endif

/* The Arrow C data and stream interfaces. The guards are shared with every other definition. */

#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE
#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
  const char *format, *name, *metadata;
  int64_t flags, n_children;
  struct ArrowSchema **children, *dictionary;
  void (*release)(struct ArrowSchema *);
  void *private_data;
};

struct ArrowArray {
  int64_t length, null_count, offset, n_buffers, n_children;
  const void **buffers;
  struct ArrowArray **children, *dictionary;
  void (*release)(struct ArrowArray *);
  void *private_data;
};
#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE
struct ArrowArrayStream {
  int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
  int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
  const char *(*get_last_error)(struct ArrowArrayStream *);
  void (*release)(struct ArrowArrayStream *);
  void *private_data;
};
#endif

/* The extension ABI. Zero is success; otherwise *error is text for the module's free_string. */

#define WEFT_ABI_VERSION 1

/* Borrows `count` schemas and fills `out`. */
typedef int WeftDescribe(const void *ctx, const struct ArrowSchema *args, size_t count,
                         struct ArrowSchema *out, char **error);
/* Takes over `count` arrays and their schemas, and must release them. */
typedef int WeftCompute(const void *ctx, const struct ArrowArray *args,
                        const struct ArrowSchema *schemas, size_t count, struct ArrowArray *out,
                        struct ArrowSchema *out_schema, char **error);
/* Takes over a struct array of states and its schema, and gives one row. */
typedef int WeftMerge(const void *ctx, const struct ArrowArray *states,
                      const struct ArrowSchema *schema, struct ArrowArray *out,
                      struct ArrowSchema *out_schema, char **error);

typedef struct WeftScalar {
  const void *ctx;
  const char *(*name)(const void *ctx);
  WeftDescribe *get_return_field;
  WeftCompute *call;
  void (*fini)(void *ctx);
} WeftScalar;

typedef struct WeftAggregate {
  const void *ctx;
  const char *(*name)(const void *ctx);
  WeftDescribe *get_return_field, *get_state_schema;
  WeftCompute *aggregate;
  WeftMerge *combine, *finalize;
  void (*fini)(void *ctx);
} WeftAggregate;

typedef struct WeftSession {
  void *ctx;
  int (*define_function)(void *ctx, WeftScalar function);
  int (*define_aggregate_function)(void *ctx, WeftAggregate function);
} WeftSession;

typedef struct WeftModule {
  uint32_t abi_version;
  const char *name;
  int (*init)(WeftSession *session);
  void (*free_string)(char *text);
} WeftModule;

__attribute__((visibility("default"))) WeftModule daft_module_magic(void);

#ifdef __cplusplus
}
#endif

/* Makes this library an extension. Write it once, with `static int init(WeftSession *)`. */
#define WEFT_MODULE(name, init)                                           \
  WeftModule daft_module_magic(void) {                                    \
    WeftModule module = {WEFT_ABI_VERSION, name, init, weft_free_string}; \
    return module;                                                        \
  }

static inline void weft_free_string(char *text) { free(text); }

/* A copy of `text` that free() releases, or NULL when memory has run out. */
static inline char *weft_copy_string(const char *text) {
  size_t size = strlen(text) + 1;
  char *copy = (char *)malloc(size);
  return copy ? (char *)memcpy(copy, text, size) : NULL;
}

/* Reports a failure from a function of the ABI: `return weft_error(error, "why");` */
static inline int weft_error(char **error, const char *message) {
  *error = weft_copy_string(message);
  return 1;
}

/* Releases the inputs that a WeftCompute or a WeftMerge took over. */
static inline void weft_release_inputs(const struct ArrowArray *args,
                                       const struct ArrowSchema *schemas, size_t count) {
  for (size_t i = 0; i < count; i++) {
    struct ArrowArray array = args[i];
    struct ArrowSchema schema = schemas[i];
    if (array.release) array.release(&array);
    if (schema.release) schema.release(&schema);
  }
}

/* Scalar functions over flat types, without the bookkeeping. */

#define WEFT_MAX_ARGUMENTS 16

typedef struct WeftArgument {
  const uint8_t *validity; /* NULL when no row is null */
  const void *values;      /* numbers, bits, or the 64-bit offsets of text */
  const char *bytes;       /* of text */
  int64_t offset, step;    /* row r is at offset + r * step; Daft's literals have step 0 */
} WeftArgument;

/* One batch. Read `length` and `args`; the other members belong to the functions below. */
typedef struct WeftCall {
  int64_t length;
  WeftArgument args[WEFT_MAX_ARGUMENTS];
  size_t count;
  uint8_t *validity;
  void *values;
  char *bytes;
  int64_t used, capacity, next_row;
  bool has_nulls, failed;
  char message[512];
} WeftCall;

/* A string or binary value. It does not end in a zero byte. */
typedef struct WeftText {
  const char *data;
  size_t size;
} WeftText;

/* Visits the rows in which no argument is null, until weft_fail. A row that is not set is null. */
#define WEFT_EACH_ROW(call, row)                                                  \
  for (int64_t row = weft_next_row(call, 0); (row) < (call)->length; /* NOLINT */ \
       (row) = weft_next_row(call, (row) + 1))

/* Fails the query with a printf-style message. The first failure of a call is the one reported. */
__attribute__((format(printf, 2, 3))) static inline void weft_fail(WeftCall *call,
                                                                   const char *format, ...) {
  va_list values;
  va_start(values, format);
  if (!call->failed) vsnprintf(call->message, sizeof call->message, format, values);
  va_end(values);
  call->failed = true;
}

static inline int64_t weft_index(const WeftCall *call, size_t arg, int64_t row) {
  return call->args[arg].offset + row * call->args[arg].step;
}

static inline bool weft_bit(const void *bits, int64_t index) {
  return (((const uint8_t *)bits)[index >> 3] >> (index & 7)) & 1;
}

static inline void weft_set_bit(void *bits, int64_t index, bool value) {
  uint8_t *byte = (uint8_t *)bits + (index >> 3);
  *byte = (uint8_t)((*byte & ~(1 << (index & 7))) | (value << (index & 7)));
}

static inline bool weft_is_null(const WeftCall *call, size_t arg, int64_t row) {
  const uint8_t *validity = call->args[arg].validity;
  return validity && !weft_bit(validity, weft_index(call, arg, row));
}

/* The first row from `row` on in which no argument is null, or else the call's length. */
static inline int64_t weft_next_row(const WeftCall *call, int64_t row) {
  if (call->failed) return call->length;
  for (; call->has_nulls && row < call->length; row++) {
    size_t arg = 0;
    while (arg < call->count && !weft_is_null(call, arg, row)) arg++;
    if (arg == call->count) break;
  }
  return row;
}

/* weft_int64(call, arg, row) reads an argument; weft_set_int64(call, row, value) sets a result. */
#define WEFT_NUMBER(name, type)                                                   \
  static inline type weft_##name(const WeftCall *call, size_t arg, int64_t row) { \
    return ((const type *)call->args[arg].values)[weft_index(call, arg, row)];    \
  }                                                                               \
  static inline void weft_set_##name(WeftCall *call, int64_t row, type value) {   \
    ((type *)call->values)[row] = value;                                          \
    weft_set_bit(call->validity, row, true);                                      \
  }
WEFT_NUMBER(int8, int8_t)
WEFT_NUMBER(int16, int16_t)
WEFT_NUMBER(int32, int32_t)
WEFT_NUMBER(int64, int64_t)
WEFT_NUMBER(uint8, uint8_t)
WEFT_NUMBER(uint16, uint16_t)
WEFT_NUMBER(uint32, uint32_t)
WEFT_NUMBER(uint64, uint64_t)
WEFT_NUMBER(float32, float)
WEFT_NUMBER(float64, double)
#undef WEFT_NUMBER

static inline bool weft_bool(const WeftCall *call, size_t arg, int64_t row) {
  return weft_bit(call->args[arg].values, weft_index(call, arg, row));
}

static inline void weft_set_bool(WeftCall *call, int64_t row, bool value) {
  weft_set_bit(call->values, row, value);
  weft_set_bit(call->validity, row, true);
}

static inline WeftText weft_text(const WeftCall *call, size_t arg, int64_t row) {
  const int64_t *offsets = (const int64_t *)call->args[arg].values + weft_index(call, arg, row);
  size_t size = (size_t)(offsets[1] - offsets[0]);
  WeftText text = {size ? call->args[arg].bytes + offsets[0] : "", size};
  return text;
}

/* Adds bytes to the end of a string or binary result. Rows must come in rising order. */
static inline void weft_append_text(WeftCall *call, int64_t row, const char *data, size_t size) {
  if (row + 1 < call->next_row) weft_fail(call, "text results must be set in the order of rows");
  if (!call->failed && call->used + (int64_t)size >= call->capacity) {
    call->capacity = 2 * (call->used + (int64_t)size) + 256;
    char *grown = (char *)realloc(call->bytes, (size_t)call->capacity);
    if (grown) call->bytes = grown;
    if (!grown) weft_fail(call, "out of memory");
  }
  if (call->failed) return;
  while (call->next_row <= row) ((int64_t *)call->values)[call->next_row++] = call->used;
  if (size) memcpy(call->bytes + call->used, data, size);
  call->used += (int64_t)size;
  weft_set_bit(call->validity, row, true);
}

/* For a loop that the compiler can vectorise: the numbers of the result, all for you to write.
 * A row is null where an argument is. */
static inline void *weft_result_values(WeftCall *call) {
  if (!call->has_nulls) memset(call->validity, 255, (size_t)(call->length + 7) / 8);
  if (call->has_nulls)
    WEFT_EACH_ROW(call, row) weft_set_bit(call->validity, row, true);
  return call->values;
}

/* What follows serves weft_define_scalar, at the end. */

typedef struct WeftType {
  const char *name, *format;
  size_t bits; /* of one value; 0 for text */
} WeftType;

typedef struct WeftFunction {
  char name[128];
  const WeftType *args[WEFT_MAX_ARGUMENTS], *result;
  size_t count;
  void (*run)(WeftCall *call);
} WeftFunction;

/* Reads one type's name from a list and moves past it. An unknown name gives NULL. */
static inline const WeftType *weft_parse_type_(const char **list) {
  static const WeftType types[] = {{"bool", "b", 1},     {"int8", "c", 8},     {"int16", "s", 16},
                                   {"int32", "i", 32},   {"int64", "l", 64},   {"uint8", "C", 8},
                                   {"uint16", "S", 16},  {"uint32", "I", 32},  {"uint64", "L", 64},
                                   {"float32", "f", 32}, {"float64", "g", 64}, {"string", "U", 0},
                                   {"binary", "Z", 0}};
  const char *name = *list;
  size_t size = strcspn(name, ", ");
  *list += size + strspn(name + size, ", ");
  for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
    if (strlen(types[i].name) == size && memcmp(types[i].name, name, size) == 0) return &types[i];
  }
  return NULL;
}

static inline const char *weft_name_(const void *ctx) { return ((const WeftFunction *)ctx)->name; }

static inline void weft_release_schema_(struct ArrowSchema *schema) {
  free(schema->private_data);
  schema->release = NULL;
}

static inline void weft_release_array_(struct ArrowArray *array) {
  for (int i = 0; i < 3; i++) free(((void **)array->private_data)[i]);
  free(array->private_data);
  array->release = NULL;
}

static inline int weft_describe_(const void *ctx, const struct ArrowSchema *args, size_t count,
                                 struct ArrowSchema *out, char **error) {
  const WeftFunction *function = (const WeftFunction *)ctx;
  char message[96];
  if (count != function->count) {
    snprintf(message, sizeof message, "expected %zu argument%s, got %zu", function->count,
             function->count == 1 ? "" : "s", count);
    return weft_error(error, message);
  }
  for (size_t i = 0; i < count; i++) {
    if (!args[i].dictionary && strcmp(args[i].format, function->args[i]->format) == 0) continue;
    snprintf(message, sizeof message, "argument %zu must be %s", i + 1, function->args[i]->name);
    return weft_error(error, message);
  }
  char *name = weft_copy_string(function->name);
  if (!name) return weft_error(error, "out of memory");
  struct ArrowSchema schema = {
      function->result->format, name, NULL, ARROW_FLAG_NULLABLE, 0, NULL, NULL,
      weft_release_schema_,     name};
  *out = schema;
  return 0;
}

static inline void weft_run_(const WeftFunction *function, WeftCall *call) {
#ifdef __cpp_exceptions
  try {
    function->run(call);
  } catch (const std::exception &exception) {
    weft_fail(call, "%s", exception.what());
  } catch (...) {
    weft_fail(call, "a C++ exception that is no std::exception");
  }
#else
  function->run(call);
#endif
}

static inline bool weft_all_set_(const uint8_t *bits, int64_t count) {
  size_t whole = (size_t)count / 8;
  if (whole && (bits[0] != 255 || memcmp(bits, bits + 1, whole - 1) != 0)) return false;
  return bits[whole] == (1 << (count & 7)) - 1 || bits[whole] == 255;
}

static inline int weft_compute_(const void *ctx, const struct ArrowArray *args,
                                const struct ArrowSchema *schemas, size_t count,
                                struct ArrowArray *out, struct ArrowSchema *out_schema,
                                char **error) {
  const WeftFunction *function = (const WeftFunction *)ctx;
  if (weft_describe_(ctx, schemas, count, out_schema, error) != 0) {
    weft_release_inputs(args, schemas, count);
    return 1;
  }
  WeftCall call;
  memset(&call, 0, sizeof call);
  call.count = count;
  call.length = 1;
  for (size_t i = 0; i < count; i++) {
    const void **buffers = args[i].buffers;
    WeftArgument argument = {args[i].null_count ? (const uint8_t *)buffers[0] : NULL, buffers[1],
                             args[i].n_buffers > 2 ? (const char *)buffers[2] : NULL,
                             args[i].offset, args[i].length != 1};
    call.args[i] = argument;
    if (argument.validity) call.has_nulls = true;
    if (argument.step) call.length = args[i].length;
  }
  size_t rows = (size_t)call.length, bits = function->result->bits;
  void **owned = (void **)malloc(3 * sizeof(void *));
  call.validity = (uint8_t *)calloc(rows / 8 + 1, 1);
  call.values = calloc(bits ? rows * bits / 8 + 1 : (rows + 1) * 8, 1);
  if (!owned || !call.validity || !call.values) weft_fail(&call, "out of memory");
  if (!call.failed) weft_run_(function, &call);
  weft_release_inputs(args, schemas, count);
  if (call.failed || !owned) {
    free(call.validity), free(call.values), free(call.bytes), free((void *)owned);
    out_schema->release(out_schema);
    return weft_error(error, call.message);
  }
  while (!bits && call.next_row <= call.length)
    ((int64_t *)call.values)[call.next_row++] = call.used;
  owned[0] = call.validity, owned[1] = call.values, owned[2] = call.bytes;
  struct ArrowArray array;
  memset(&array, 0, sizeof array);
  array.length = call.length;
  array.null_count = weft_all_set_(call.validity, call.length) ? 0 : -1;
  array.n_buffers = bits ? 2 : 3;
  array.buffers = (const void **)owned;
  array.release = weft_release_array_;
  array.private_data = (void *)owned;
  *out = array;
  return 0;
}

/* Defines a scalar function. `arguments` lists from 1 to WEFT_MAX_ARGUMENTS types, with commas
 * between them, and `result` is one: bool, int8 to int64, uint8 to uint64, float32, float64,
 * string or binary. Gives 0, or says on standard error what is wrong and gives 1. */
static inline int weft_define_scalar(WeftSession *session, const char *name, const char *arguments,
                                     const char *result, void (*run)(WeftCall *call)) {
  WeftFunction *function = (WeftFunction *)calloc(1, sizeof(WeftFunction));
  if (!function) return 1;
  function->run = run;
  function->result = weft_parse_type_(&result);
  bool known = function->result && !*result && *arguments;
  while (known && *arguments && function->count < WEFT_MAX_ARGUMENTS) {
    known = (function->args[function->count++] = weft_parse_type_(&arguments)) != NULL;
  }
  if (!known || *arguments || strlen(name) >= sizeof function->name) {
    fprintf(stderr, "weft_define_scalar: %s has a bad name, argument list or result type\n", name);
    free(function);
    return 1;
  }
  memcpy(function->name, name, strlen(name));
  WeftScalar scalar = {function, weft_name_, weft_describe_, weft_compute_, free};
  return session->define_function(session->ctx, scalar);
}

#endif
