// Lets Arrow C++ judge what Weft exports, and produce what Weft imports.
#include <arrow/api.h>
#include <arrow/c/bridge.h>

#include "weft.h"

namespace {

// Importing a schema releases it, and those of get_return_field are only borrowed.
void Keep(ArrowSchema *schema) { schema->release = nullptr; }

int Describe(const void *, const ArrowSchema *args, size_t, ArrowSchema *out, char **) {
  ArrowSchema borrowed = args[0];
  borrowed.release = Keep;
  return !arrow::ExportField(*arrow::ImportField(&borrowed).ValueOrDie(), out).ok();
}

// Validates its argument in full, and gives a copy that Arrow has built.
int Copy(const void *, const ArrowArray *args, const ArrowSchema *schemas, size_t, ArrowArray *out,
         ArrowSchema *out_schema, char **error) {
  const auto copy = [&]() -> arrow::Status {
    ArrowArray array = args[0];
    ArrowSchema schema = schemas[0];
    ARROW_ASSIGN_OR_RAISE(const auto input, arrow::ImportArray(&array, &schema));
    ARROW_RETURN_NOT_OK(input->ValidateFull());
    ARROW_ASSIGN_OR_RAISE(const auto twice, arrow::Concatenate({input, input}));
    return arrow::ExportArray(*twice->Slice(input->length()), out, out_schema);
  };
  const arrow::Status status = copy();
  return status.ok() ? 0 : weft_error(error, status.ToString().c_str());
}

int Init(WeftSession *session) {
  const auto name = [](const void *) { return "arrow_copy"; };
  return session->define_function(session->ctx, {nullptr, name, Describe, Copy, [](void *) {}});
}

arrow::Status Relay(ArrowArrayStream *in, ArrowArrayStream *out) {
  ARROW_ASSIGN_OR_RAISE(const auto reader, arrow::ImportRecordBatchReader(in));
  ARROW_ASSIGN_OR_RAISE(auto table, reader->ToTable());
  ARROW_RETURN_NOT_OK(table->ValidateFull());
  ARROW_ASSIGN_OR_RAISE(table, table->CombineChunks());
  const auto slices = std::make_shared<arrow::TableBatchReader>(table);
  slices->set_chunksize(11);
  return arrow::ExportRecordBatchReader(slices, out);
}

}  // namespace

// Drains and validates a stream, and offers its rows again in other slices.
extern "C" int relay(ArrowArrayStream *in, ArrowArrayStream *out) {
  const arrow::Status status = Relay(in, out);
  if (!status.ok()) status.Warn();
  return !status.ok();
}

WEFT_MODULE("with_arrow", Init)
