// SPDX-License-Identifier: GPL-2.0-or-later
// A hostile guest: any register write, command, doorbell and memory content, in any order. The
// controller must survive, come to rest, and work again after a reset.
#include "ftl/ftl.h"
#include "tests/fuzz/fuzz.h"
#include "tests/hostif/driver.h"

#define SMALL "dies-per-channel=1,blocks-per-plane=64,pages-per-block=4,page-size=8K,"

// The drives that come first have no faults, so their last check must succeed.
enum {
    SOUND_DRIVES = 7,
    QUEUES = 3,
    ACTIONS_MOST = 200
};
static const char *const drives[] = {
    SMALL,
    SMALL "prefill=100%,namespaces=3,lba-size=4096,io-queues=2",
    SMALL "prefill=100%,power-loss-protection=off,map-unit=8K,timing=off",
    SMALL "placement=streams,streams=3,namespaces=2,cell=mlc",
    SMALL "fdp=on,fdp-handles=2,fdp-isolation=persistent,prefill=100%,namespaces=2,spare=25%",
    SMALL
    "zoned=on,zone-size=16K,zones-open=1,zones-active=2,conventional-size=1M,fdp=on,fdp-handles=1",
    SMALL "zoned=on,zone-size=32K,zone-capacity=20K,conventional-size=64K,prefill=1%,timing=off",
    SMALL "prefill=100%,power-loss-protection=off,power-cut-interval=20",
    SMALL "prefill=100%,read-failures=10%,program-failures=1%,pe-limit=2,data-limit=256K",
    SMALL
    "zoned=on,zone-size=16K,program-failures=10%,erase-failures=50%,power-cut-interval=20,spare=8%",
};

static const uint8_t opcodes[] = {0x00, 0x01, 0x02, 0x04, 0x05, 0x06, 0x08, 0x09,
                                  0x0a, 0x0c, 0x0d, 0x12, 0x15, 0x19, 0x1a, 0x1d,
                                  0x79, 0x7a, 0x7c, 0x7d, 0x80, 0x84, 0xc0};

struct guest {
    struct input input;
    struct driver *driver;
    struct queue spare;   // number 2, which the input must have the controller make
    uint64_t fixed_bytes; // of guest memory, allocated before any queue
};

static uint64_t take(struct guest *guest, unsigned bytes)
{
    return input_take(&guest->input, bytes);
}

// Small values are the ones that pass checks, so they are the cheapest to reach.
static uint32_t take_dword(struct guest *guest)
{
    uint64_t form = take(guest, 1);

    if (form < 0xc0)
        return (uint32_t)(form < 0x80 ? form % 4 : form - 0x80);
    return form < 0xd0 ? UINT32_MAX - form % 4 : (uint32_t)take(guest, form < 0xe8 ? 2 : 4);
}

static struct queue *take_queue(struct guest *guest)
{
    struct queue *const queues[QUEUES] = {&guest->driver->admin, &guest->driver->io, &guest->spare};

    return queues[take(guest, 1) % QUEUES];
}

static uint64_t take_address(struct guest *guest)
{
    uint64_t form = take(guest, 1);

    switch (form % 8) {
    case 0:
    case 1:
        return guest->driver->buffer + form / 8 * 4096;
    case 2:
        return guest->driver->buffer + take(guest, 2);
    case 3:
        return take_queue(guest)->submissions;
    case 4:
        return take_queue(guest)->completions;
    case 5:
        return form & 8 ? GUEST_RESET_PAGE : GUEST_BAR + (form & 16) * 256;
    case 6:
        return GUEST_MEMORY + guest->driver->host.memory_bytes - form / 8 * 512;
    default:
        return take(guest, 8);
    }
}

// The second half of an SGL descriptor.
static uint64_t take_sgl_tail(struct guest *guest)
{
    uint64_t form = take(guest, 1);

    return (form & 0x30) << 56 | (uint64_t)take_dword(guest) << form % 13;
}

static void command_send(struct guest *guest)
{
    struct queue *queue = take_queue(guest);
    uint64_t form = take(guest, 1), opcode = take(guest, 1);
    struct submission entry = {
        .opcode = form & 1 ? (uint8_t)opcode : opcodes[opcode % COUNT_OF(opcodes)],
        .flags = form & 2 ? (uint8_t)take(guest, 1) : form & 0x40,
    };
    uint32_t *const dwords[] = {&entry.nsid,  &entry.cdw10, &entry.cdw11,
                                &entry.cdw12, &entry.cdw13, &entry.cdw14};

    for (size_t i = 0; i < COUNT_OF(dwords); i++)
        *dwords[i] = take_dword(guest);
    entry = driver_point(guest->driver, entry, guest->driver->buffer, 2 * MIB);
    if (form & 4)
        entry.pointer[0] = take_address(guest);
    if (form & 8)
        entry.pointer[1] = entry.flags & 0xc0 ? take_sgl_tail(guest) : take_address(guest);
    for (unsigned copies = form & 16 ? take(guest, 1) % 32 : 0; copies > 0; copies--)
        queue_push(queue, entry);
    queue_push(queue, entry);
    if (!(form & 32))
        queue_ring(queue);
}

// PRP lists, SGL descriptors, ranges and shadow doorbells all come from here.
static void memory_write(struct guest *guest)
{
    uint64_t form = take(guest, 1);
    uint64_t *words = (uint64_t *)guest->driver->data + form % 4 * 512 + take(guest, 1) * 2;

    words[0] = form & 4 ? take_address(guest) : (uint64_t)take_dword(guest) << 32;
    words[1] = form & 8 ? take_address(guest) : take_sgl_tail(guest);
}

// What a new namespace is to be like, which would be hard to come upon word by word.
static void wish_write(struct guest *guest)
{
    uint8_t *data = guest->driver->data;
    struct nvme_id_ns *wish = memset(data, 0, sizeof(*wish));
    wish->nsze = wish->ncap = take_dword(guest);
    wish->flbas = (uint8_t)(take(guest, 1) % 3);
    data[392] = (uint8_t)(take(guest, 1) % 4); // how many handles it lists
    data[512] = (uint8_t)(take(guest, 1) % 3);
}

static void register_access(struct guest *guest)
{
    struct pci_function *function = guest->driver->host.function;
    uint64_t form = take(guest, 1);
    uint64_t offset = form & 1 ? take(guest, 2) : (form & 2) * 0x800 + take(guest, 1) % 16 * 4;
    unsigned bytes = form & 4 ? 1U << (form >> 6) : 4;

    if (form & 8)
        pci_function_read(function, offset, bytes);
    else
        pci_function_write(function, offset, form & 16 ? take_address(guest) : take_dword(guest),
                           bytes);
}

static void completions_take(struct guest *guest)
{
    struct queue *queue = take_queue(guest);
    struct answer answer;

    for (uint32_t i = 0; i < queue->entries && queue_poll(queue, &answer); i++)
        continue;
    queue_acknowledge(queue);
}

static void time_pass(struct guest *guest)
{
    fake_host_advance(&guest->driver->host, UINT64_C(1) << take(guest, 1) % 32);
}

static void function_control(struct guest *guest)
{
    uint64_t form = take(guest, 1);
    struct pci_function *function = guest->driver->host.function;

    if (form & 2)
        (form & 1 ? pci_function_cut_power : pci_function_reset)(function);
    else
        pci_function_set_msix(function, form & 1);
}

static void restart(struct guest *guest)
{
    struct driver *driver = guest->driver;

    pci_function_reset(driver->host.function);
    driver->host.allocated_bytes = guest->fixed_bytes;
    driver_restart(driver);
    guest->spare = queue_allocate(driver, 2, 4);
}

static void check_recovery(struct guest *guest, bool sound)
{
    struct driver *driver = guest->driver;

    // No more commands can be waiting than the queues hold, and each needs few timers.
    for (unsigned steps = 0; fake_host_step(&driver->host); steps++)
        CHECK(steps < 1000000);
    restart(guest);
    CHECK(driver_identify(driver, NVME_IDENTIFY_CNS_CTRL, 0) == NVME_SC_SUCCESS);
    struct problem problem;
    CHECK(ftl_verify(driver->host.ftl, &problem));
    // Whatever the guest has made of the namespaces must load again, once no request is left.
    ftl_settle(driver->host.ftl);
    for (struct ftl_completion ended; ftl_advance(driver->host.ftl, FTL_PENDING, &ended);)
        continue;
    fake_host_replace_controller(&driver->host, 0);
    restart(guest);
    // The first may by now be gone, or be a zoned one.
    const struct nvme_id_ns *ns = (const struct nvme_id_ns *)driver->data;
    CHECK(driver_identify(driver, NVME_IDENTIFY_CNS_NS, 1) == NVME_SC_SUCCESS);
    if (!sound || ns->nsze < 2 ||
        driver_io(driver, nvme_zns_cmd_mgmt_send, 0, 1) != NVME_SC_INVALID_OPCODE)
        return;
    pattern_fill(driver->data, 512, 1);
    CHECK(driver_io(driver, nvme_cmd_write, 1, 1) == NVME_SC_SUCCESS);
    memset(driver->data, 0, 512);
    CHECK(driver_io(driver, nvme_cmd_read, 1, 1) == NVME_SC_SUCCESS);
    CHECK(pattern_matches(driver->data, 512, 1));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const actions[])(struct guest *) = {
        command_send,     command_send,    command_send,     command_send, memory_write, time_pass,
        completions_take, register_access, function_control, restart,      wish_write,
    };
    struct guest guest = {.input = {data, size}};
    uint64_t drive = take(&guest, 1) % COUNT_OF(drives);

    guest.driver = driver_open(drives[drive]);
    guest.fixed_bytes = guest.driver->admin.submissions - GUEST_MEMORY;
    guest.spare = queue_allocate(guest.driver, 2, 4);
    for (unsigned i = 0; i < ACTIONS_MOST && guest.input.left > 0; i++)
        actions[take(&guest, 1) % COUNT_OF(actions)](&guest);
    check_recovery(&guest, drive < SOUND_DRIVES);
    return driver_close(NULL);
}
