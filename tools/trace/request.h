// SPDX-License-Identifier: GPL-2.0-or-later
// What the trace reader (trace.h) and its parts all speak of: a request with its limits, a volume,
// and the user's options for reading.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    TRACE_SECTOR_BYTES = 512,
    TRACE_MOST_REQUEST_BYTES = 1 << 30, // of a read or a write; a trim may cover a whole volume
    TRACE_MOST_VOLUMES = 65535,
    TRACE_MOST_NAME_BYTES = 1024, // of a volume
};

#define TRACE_MOST_VOLUME_BYTES (1ULL << 56)
#define TRACE_MOST_NS (1ULL << 62)
#define TRACE_NO_TIME UINT64_MAX

enum trace_kind {
    TRACE_READ,
    TRACE_WRITE,
    TRACE_TRIM,
    TRACE_FLUSH,
    TRACE_KINDS
};

// Commands of FDP and zones, which only ssdlab's own recordings have. An append has the kind
// TRACE_WRITE. The others move no data, and have the kind TRACE_FLUSH.
enum trace_command {
    TRACE_PLAIN,  // no such command: the kind says it all
    TRACE_APPEND, // a write, whose offset is where it went
    TRACE_HANDLE_UPDATE,
    // These keep the offset of their zone.
    TRACE_ZONE_OPEN,
    TRACE_ZONE_CLOSE,
    TRACE_ZONE_FINISH,
    TRACE_ZONE_RESET,
    TRACE_ZONE_OFFLINE,
    TRACE_ZONE_DESCRIBE,
    TRACE_COMMANDS
};

// As a recording spells it.
static inline const char *trace_command_name(enum trace_command command)
{
    static const char *const names[TRACE_COMMANDS] = {
        "",           "append",       "handle-update", "zone-open", "zone-close", "zone-finish",
        "zone-reset", "zone-offline", "zone-describe"};
    return names[command];
}

struct trace_request {
    uint64_t offset_bytes; // both whole sectors; the length is above zero, but both 0 for a flush
    uint64_t length_bytes;
    uint64_t arrival_ns; // after the first request's; it never goes backwards
    uint64_t latency_ns; // TRACE_NO_TIME if the trace does not say
    uint64_t line;       // its number in the file, for messages
    uint32_t stream;     // 0 for none
    uint16_t volume;     // from 0, in the order of their first requests
    uint8_t kind;        // enum trace_kind
    uint8_t command;     // enum trace_command
    bool force_unit_access;
};

struct trace_options {
    const char *format; // one of TRACE_FORMATS, or NULL to detect it
    const char *fields; // as for --fields, in place of a format; or NULL
    const char *volume; // NULL for all
    bool skip_bad_lines;
    bool rereads; // trace_rewind() will be called, so a pipe is copied to a temporary file
};

struct trace_volume {
    char *name;
    uint64_t requests;
    uint64_t end_bytes; // of the request that reaches furthest
};
