// An extension on Arrow C++. Its exceptions, and Arrow's failed statuses, become query errors.
#include <arrow/api.h>
#include <arrow/c/bridge.h>

#include <memory>
#include <stdexcept>
#include <string>

#include "weft.h"

namespace {

using Array = std::shared_ptr<arrow::Array>;

// A function from one column of text to a column of `result`.
struct TextFunction {
  const char *name;
  std::shared_ptr<arrow::DataType> result;
  arrow::Result<Array> (*run)(const arrow::LargeStringArray &);
};

arrow::Result<Array> Greet(const arrow::LargeStringArray &names) {
  arrow::LargeStringBuilder greetings;
  for (const auto name : names) {
    ARROW_RETURN_NOT_OK(name ? greetings.Append("Hello, " + std::string(*name) + "!")
                             : greetings.AppendNull());
  }
  return greetings.Finish();
}

arrow::Result<Array> ParseHex(const arrow::LargeStringArray &texts) {
  arrow::Int64Builder numbers;
  for (const auto text : texts) {
    if (!text) {
      ARROW_RETURN_NOT_OK(numbers.AppendNull());
      continue;
    }
    const std::string digits(*text);
    if (digits.empty() || digits.size() > 15 ||
        digits.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos) {
      throw std::invalid_argument('"' + digits + "\" is not 1 to 15 hexadecimal digits");
    }
    ARROW_RETURN_NOT_OK(numbers.Append(std::stoll(digits, nullptr, 16)));
  }
  return numbers.Finish();
}

// An exception must not unwind into the host.
template <typename Work>
int Guard(char **error, const Work &work) {
  try {
    const arrow::Status status = work();
    return status.ok() ? 0 : weft_error(error, status.message().c_str());
  } catch (const std::exception &exception) {
    return weft_error(error, exception.what());
  } catch (...) {
    return weft_error(error, "a C++ exception that is no std::exception");
  }
}

const TextFunction &FunctionAt(const void *ctx) { return *static_cast<const TextFunction *>(ctx); }

arrow::Status ExportResultField(const void *ctx, ArrowSchema *out) {
  return arrow::ExportField(arrow::Field(FunctionAt(ctx).name, FunctionAt(ctx).result), out);
}

int Describe(const void *ctx, const ArrowSchema *args, size_t count, ArrowSchema *out,
             char **error) {
  return Guard(error, [&] {
    // These schemas are only borrowed, and importing one would release it.
    if (count == 1 && std::string(args[0].format) == "U") return ExportResultField(ctx, out);
    return arrow::Status::TypeError("expected one string");
  });
}

int Call(const void *ctx, const ArrowArray *args, const ArrowSchema *schemas, size_t /*count*/,
         ArrowArray *out, ArrowSchema *out_schema, char **error) {
  return Guard(error, [&]() -> arrow::Status {
    // Importing takes over these copies, and releases them when the array dies.
    ArrowArray array = args[0];
    ArrowSchema schema = schemas[0];
    ARROW_ASSIGN_OR_RAISE(const Array input, arrow::ImportArray(&array, &schema));
    const auto &texts = static_cast<const arrow::LargeStringArray &>(*input);
    ARROW_ASSIGN_OR_RAISE(const Array result, FunctionAt(ctx).run(texts));
    return arrow::ExportArray(*result, out, out_schema);
  });
}

int Define(WeftSession *session, const TextFunction &function) {
  const auto name = [](const void *ctx) { return FunctionAt(ctx).name; };
  const auto fini = [](void *ctx) { delete static_cast<TextFunction *>(ctx); };
  return session->define_function(session->ctx,
                                  {new TextFunction(function), name, Describe, Call, fini});
}

int Init(WeftSession *session) {
  return Define(session, {"greet_cpp", arrow::large_utf8(), Greet}) ||
         Define(session, {"parse_hex_cpp", arrow::int64(), ParseHex});
}

}  // namespace

WEFT_MODULE("hello_cpp", Init)
