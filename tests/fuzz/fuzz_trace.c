// SPDX-License-Identifier: GPL-2.0-or-later
// Block traces of every layout: the reader alone, strict and lenient, and then as the simulator's
// source, fitted to a small drive.
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/source_check.h"

#include "common/random.h"
#include "tools/trace/trace.h"

// A packed file can hold far more than a fuzzer has time for.
enum {
    REQUESTS_MOST = 2000
};

struct pass {
    uint64_t requests;
    uint64_t digest;
};

static void request_check(const struct trace_request *request, uint64_t earlier_ns)
{
    CHECK(request->kind < TRACE_KINDS && request->volume < TRACE_MOST_VOLUMES);
    CHECK(request->arrival_ns >= earlier_ns && request->arrival_ns <= TRACE_MOST_NS);
    CHECK((request->offset_bytes | request->length_bytes) % TRACE_SECTOR_BYTES == 0);
    CHECK((request->length_bytes == 0) == (request->kind == TRACE_FLUSH));
    CHECK(request->length_bytes <=
          (request->kind == TRACE_TRIM ? TRACE_MOST_VOLUME_BYTES : TRACE_MOST_REQUEST_BYTES));
    CHECK(request->offset_bytes <= TRACE_MOST_VOLUME_BYTES - request->length_bytes);
}

// Whether it reached the end.
static bool pass_make(struct trace *trace, struct pass *pass)
{
    struct problem problem = {0};
    struct trace_request request;

    for (uint64_t earlier_ns = 0; pass->requests < REQUESTS_MOST; pass->requests++) {
        enum trace_status status = trace_next(trace, &request, &problem);
        if (status != TRACE_REQUEST)
            return fuzz_succeeded(status == TRACE_END, &problem);
        request_check(&request, earlier_ns);
        earlier_ns = request.arrival_ns;
        pass->digest = random_mix(pass->digest + request.offset_bytes + request.length_bytes +
                                  request.arrival_ns + request.volume + request.kind);
    }
    return false;
}

// Whether the whole trace could be read. A second pass must then give the same requests.
static bool reader_check(const char *path, bool lenient)
{
    const struct trace_options options = {.skip_bad_lines = lenient, .rereads = true};
    struct problem problem = {0};
    struct trace *trace = trace_open(path, &options, &problem);
    struct pass first = {0}, second = {0};

    if (!fuzz_succeeded(trace != NULL, &problem))
        return false;
    bool whole = pass_make(trace, &first);
    if (whole) {
        CHECK(first.requests > 0 && first.requests == trace_request_count(trace_summary(trace)));
        CHECK(trace_rewind(trace, &problem) && pass_make(trace, &second));
        CHECK(second.requests == first.requests && second.digest == first.digest);
    }
    trace_close(trace);
    return whole;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    char *const words[] = {"--trace", (char *)path, "--fit", "--loops=2", NULL};

    if (reader_check(path, false))
        source_check(&trace_source_kind, words);
    else
        reader_check(path, true);
    return 0;
}
