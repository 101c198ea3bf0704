// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/fdp/events.h"

#include "common/check.h"
#include "ftl/ftl.h"
#include "hostif/logs/vendor_format.h"

enum {
    FIRST_CONTROLLER_TYPE = 0x80, // types below this are the host's doing
    MILLISECOND_NS = 1000000,
    // The offsets of the fields of Media Reallocated, within an event's type-specific bytes.
    MOVED_FLAGS = 0,
    MOVED_BLOCKS = 2,
    MOVED_LBA = 4,
};

// The types of event, in the order of their bits in `wanted_events`.
static const uint8_t types[] = {
    NVME_FDP_EVENT_RUNFW,   // the host left a reclaim unit that was not fully written
    NVME_FDP_EVENT_RUTLE,   // a reclaim unit's time limit passed; never, since there is none
    NVME_FDP_EVENT_RESET,   // a reset changed the handles; never here
    NVME_FDP_EVENT_PID,     // a write gave an invalid placement identifier
    NVME_FDP_EVENT_REALLOC, // Media Reallocated: GC moved a handle's data
    NVME_FDP_EVENT_MODIFY,  // the controller moved a handle on to another reclaim unit
};

// A type's bit in `wanted_events`; 0 if there is no such type.
static uint8_t type_bit(uint8_t type)
{
    const uint8_t *found = memchr(types, type, sizeof(types));
    return found != NULL ? (uint8_t)(1U << (found - types)) : 0;
}

// Logs an event if the host wants it. A full log loses its oldest event. The time stamp counts from
// the start of the run.
static void event_add(struct subsystem *subsystem, struct nvme_fdp_event event, uint64_t now_ns)
{
    struct nvme_fdp_events_log *log = &subsystem->fdp.logs[event.type < FIRST_CONTROLLER_TYPE];
    uint32_t count = le32toh(log->n);
    if (!(subsystem->fdp.wanted_events[event.ruhid] & type_bit(event.type)))
        return;
    if (count == FDP_EVENTS_KEPT)
        memmove(log->events, log->events + 1, --count * sizeof(event));
    event.flags |= NVME_FDP_EVENT_F_LV; // its location, the handle, is valid
    vendor_format_put(event.ts.timestamp, sizeof(event.ts.timestamp),
                      (now_ns - subsystem->started_ns) / MILLISECOND_NS);
    log->events[count] = event;
    log->n = htole32(count + 1);
}

void fdp_events_note_command(struct command *command, uint8_t type, uint16_t identifier,
                             uint8_t handle)
{
    event_add(command->subsystem,
              (struct nvme_fdp_event){.type = type,
                                      .flags = NVME_FDP_EVENT_F_PIV | NVME_FDP_EVENT_F_NSIDV,
                                      .pid = htole16(identifier),
                                      .nsid = htole32(command->entry.nsid),
                                      .ruhid = handle},
              command->arrival_ns);
}

// Fills in a Media Reallocated event. Its flags say which fields are valid: the NSID (NSIDV), the
// placement identifier (PIV) and the LBA (LBAV).
static void move_describe(const struct subsystem *subsystem, struct handle_event notice,
                          struct nvme_fdp_event *event)
{
    uint32_t nsid = subsystem_nsid_at(subsystem, notice.offset_bytes);
    if (nsid == 0)
        return;
    const struct nvm_namespace *ns = &subsystem->namespaces[nsid - 1];
    const uint8_t *listed = memchr(ns->handles, (int)notice.handle, ns->handle_count);
    unsigned shift = lba_format_shift(ns->format);
    event->flags = NVME_FDP_EVENT_F_NSIDV | (listed != NULL ? NVME_FDP_EVENT_F_PIV : 0);
    event->nsid = htole32(nsid);
    event->pid = htole16(listed != NULL ? (uint16_t)(listed - ns->handles) : 0);
    event->type_specific[MOVED_FLAGS] = NVME_FDP_EVENT_REALLOC_F_LBAV;
    vendor_format_put(event->type_specific + MOVED_BLOCKS, sizeof(uint16_t),
                      min_u64(notice.moved_bytes >> shift, UINT16_MAX));
    vendor_format_put(event->type_specific + MOVED_LBA, sizeof(uint64_t),
                      (notice.offset_bytes - ns->start_bytes) >> shift);
}

// The FTL calls this. The specification reports GC's moves only where they can mix one handle's
// data with another's, which persistent isolation rules out.
static void handle_event_hear(void *context, struct handle_event notice)
{
    struct subsystem *subsystem = context;
    struct nvme_fdp_event event = {.type = NVME_FDP_EVENT_MODIFY, .ruhid = (uint8_t)notice.handle};
    if (notice.kind == HANDLE_MOVED) {
        if (subsystem->settings->fdp_isolation == ISOLATION_PERSISTENT)
            return;
        event.type = NVME_FDP_EVENT_REALLOC;
        move_describe(subsystem, notice, &event);
    }
    event_add(subsystem, event, subsystem->fdp.now_ns);
}

void fdp_events_watch(struct ftl *ftl, struct subsystem *subsystem)
{
    ftl_watch_handles(
        ftl, (struct handle_watcher){subsystem != NULL ? handle_event_hear : NULL, subsystem});
}

// Finds the events wanted for the placement handle that the command names, and returns a status.
static uint16_t wanted_find(struct command *command, uint8_t **wanted)
{
    uint32_t handle = bits(command->entry.cdw11, 15, 0);
    if (!command->subsystem->fdp.is_enabled)
        return STATUS_FDP_DISABLED;
    if (command->ns == NULL)
        return command->entry.nsid == NVME_NSID_ALL ? STATUS_INVALID_FIELD
                                                    : command_refuse_nsid(command);
    if (handle >= command->ns->handle_count)
        return STATUS_INVALID_FIELD;
    *wanted = &command->subsystem->fdp.wanted_events[command->ns->handles[handle]];
    return STATUS_OK;
}

uint16_t fdp_events_get(struct command *command, bool initial)
{
    struct nvme_fdp_supported_event_desc list[COUNT_OF(types)];
    uint32_t count = (uint32_t)min_u64(bits(command->entry.cdw11, 23, 16), COUNT_OF(types));
    uint8_t *wanted = NULL;
    uint16_t status = wanted_find(command, &wanted);
    if (status != STATUS_OK)
        return status;
    for (size_t i = 0; i < COUNT_OF(types); i++)
        list[i] = (struct nvme_fdp_supported_event_desc){types[i], !initial && (*wanted >> i & 1)};
    command->result = COUNT_OF(types);
    return count > 0 ? command_send(command, list, count * sizeof(list[0])) : STATUS_OK;
}

uint16_t fdp_events_set(struct command *command, uint32_t value)
{
    uint8_t list[UINT8_MAX], changed = 0, *wanted = NULL;
    uint32_t count = bits(value, 23, 16);
    uint16_t status = wanted_find(command, &wanted);
    if (status == STATUS_OK && count > 0)
        status = command_receive(command, list, count);
    for (uint32_t i = 0; i < count && status == STATUS_OK; i++) {
        changed |= type_bit(list[i]);
        status = type_bit(list[i]) != 0 ? STATUS_OK : STATUS_INVALID_FIELD;
    }
    if (status == STATUS_OK)
        *wanted = bit(command->entry.cdw12, 0) ? *wanted | changed : *wanted & ~changed;
    return status;
}
