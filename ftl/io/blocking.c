// SPDX-License-Identifier: GPL-2.0-or-later
// ftl_read, ftl_write and their kin, for a caller that waits for each request before it sends the
// next.
#include "common/check.h"
#include "ftl/ftl.h"

static struct ftl_result request_await(struct ftl *ftl, enum ftl_request_kind kind,
                                       struct ftl_request request)
{
    CHECK(ftl_next_event_ns(ftl) == FTL_PENDING);
    request.kind = kind;
    struct ftl_result result = ftl_submit(ftl, &request);
    if (result.completion_ns != FTL_PENDING)
        return result;
    struct ftl_completion completion;
    CHECK(ftl_advance(ftl, FTL_PENDING, &completion));
    return (struct ftl_result){completion.status, completion.completion_ns};
}

struct ftl_result ftl_read(struct ftl *ftl, const struct ftl_request *request)
{
    return request_await(ftl, FTL_READ, *request);
}

struct ftl_result ftl_write(struct ftl *ftl, const struct ftl_request *request)
{
    return request_await(ftl, FTL_WRITE, *request);
}

struct ftl_result ftl_trim(struct ftl *ftl, const struct ftl_request *request)
{
    return request_await(ftl, FTL_TRIM, *request);
}

struct ftl_result ftl_flush(struct ftl *ftl, uint64_t arrival_ns)
{
    return request_await(ftl, FTL_FLUSH, (struct ftl_request){.arrival_ns = arrival_ns});
}

struct ftl_result ftl_shutdown(struct ftl *ftl, uint64_t arrival_ns)
{
    return request_await(ftl, FTL_SHUTDOWN, (struct ftl_request){.arrival_ns = arrival_ns});
}
