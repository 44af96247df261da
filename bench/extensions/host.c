// The least that a host can do: call `increment` on each batch. `trivial` keeps only the last
// result, and `trivial_sum` adds them all up.
// It takes RUNS THREADS CASE..., and is linked against trivial.c's library.
#include <pthread.h>
#include <sys/resource.h>
#include <time.h>

#include "weft.h"

enum { ROWS = 1000000, MAX_THREADS = 256, MAX_RUNS = 1000 };

typedef struct {
  int64_t first_batch;
  double sum;
} Share;

static WeftScalar function;
static double values[ROWS];
static int thread_count, batch_rows;
static bool adds_all;

static int define(void *ctx, WeftScalar defined) { return (void)ctx, function = defined, 0; }
static void release_array(struct ArrowArray *array) { array->release = NULL; }
static void release_schema(struct ArrowSchema *schema) { schema->release = NULL; }

static double sum_batch(int64_t start) {
  const void *buffers[] = {NULL, values + start};
  struct ArrowArray out, in = {.length = ROWS - start < batch_rows ? ROWS - start : batch_rows,
                               .n_buffers = 2,
                               .buffers = buffers,
                               .release = release_array};
  struct ArrowSchema out_schema, schema = {.format = "g", .release = release_schema};
  char *error;
  if (function.call(function.ctx, &in, &schema, 1, &out, &out_schema, &error)) abort();
  double sum = 0;
  for (int64_t row = adds_all ? 0 : ROWS - 1 - start; row < out.length; row++)
    sum += ((const double *)out.buffers[1])[row];
  out.release(&out);
  out_schema.release(&out_schema);
  return sum;
}

static void *sum_share(void *argument) {
  Share *share = argument;
  for (int64_t batch = share->first_batch; batch * batch_rows < ROWS; batch += thread_count) {
    share->sum += sum_batch(batch * batch_rows);
  }
  return NULL;
}

static double sum_all(void) {
  pthread_t threads[MAX_THREADS];
  Share shares[MAX_THREADS];
  for (int i = 0; i < thread_count; i++) shares[i] = (Share){i, 0};
  for (int i = 1; i < thread_count; i++) pthread_create(&threads[i], NULL, sum_share, &shares[i]);
  sum_share(&shares[0]);
  for (int i = 1; i < thread_count; i++) {
    pthread_join(threads[i], NULL);
    shares[0].sum += shares[i].sum;
  }
  return shares[0].sum;
}

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static int compare(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void measure(const char *name, int runs) {
  double times[MAX_RUNS + 1], sum = 0;
  for (int run = 0; run <= runs; run++) {
    double started = now_ms();
    sum = sum_all();
    times[run] = now_ms() - started;
  }
  qsort(times + 1, (size_t)runs, sizeof *times, compare);
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  printf("{\"name\":\"%s\",\"firstMs\":%f,\"medianMs\":%f,\"peakBytes\":%ld,\"answer\":%f}\n", name,
         times[0], times[runs ? 1 + runs / 2 : 0], usage.ru_maxrss * 1024, sum);
}

int main(int count, char **args) {
  if (count < 3) return 2;
  int runs = atoi(args[1]);
  thread_count = atoi(args[2]);
  if (runs < 0 || runs > MAX_RUNS || thread_count < 1 || thread_count > MAX_THREADS) return 2;
  WeftSession session = {NULL, define, NULL};
  daft_module_magic().init(&session);
  for (int64_t row = 0; row < ROWS; row++) values[row] = row * 7919 % 170000 / 1000.0 - 85;
  for (int i = 3; i < count; i++) {
    adds_all = strcmp(args[i], "trivial_sum") == 0;
    batch_rows = strcmp(args[i], "trivial_large") == 0 ? 131072 : 16384;
    if (strncmp(args[i], "trivial", 7) == 0) measure(args[i], runs);
  }
}
