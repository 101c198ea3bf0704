// SPDX-License-Identifier: GPL-2.0-or-later
#include "qemu/osdep.h"

#include "hw/pci/msi.h"
#include "hw/pci/msix.h"
#include "qapi/error.h"
#include "qemu/host-utils.h"

#include "hw/qemu/dma.h"
#include "hw/qemu/engine.h"

enum {
    WORD_BITS = 64,
    DOORBELL_BYTES = 4,
    // The megabyte in which x86 takes interrupt messages.
    MESSAGE_WINDOW = 0xfee,
    MESSAGE_WINDOW_SHIFT = 20,
};

static const char *const service_names[] = {
    [SERVICE_AUTO] = "auto",   [SERVICE_INLINE] = "inline",       [SERVICE_THREAD] = "thread",
    [SERVICE_BATCH] = "batch", [SERVICE_IOEVENTFD] = "ioeventfd",
};

// What the drive asks of its host, with its lock held.

static bool host_dma_read(void *context, uint64_t address, void *to, size_t bytes)
{
    struct engine *engine = context;
    return ssdlab_dma_read(engine->pci, address, to, bytes);
}

static bool host_dma_write(void *context, uint64_t address, const void *from, size_t bytes)
{
    struct engine *engine = context;
    return ssdlab_dma_write(engine->pci, address, from, bytes);
}

static void host_send_message(void *context, unsigned vector)
{
    struct engine *engine = context;
    engine->wanted.messages[vector / WORD_BITS] |= UINT64_C(1) << vector % WORD_BITS;
}

static void host_set_pin(void *context, bool asserted)
{
    struct engine *engine = context;
    engine->wanted.pin = asserted;
}

static void host_lead_clock(void *context, uint64_t lead_ns)
{
    struct engine *engine = context;
    engine->clock_lead_ns = lead_ns;
}

uint64_t engine_now_ns(const struct engine *engine)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + engine->clock_lead_ns;
}

static uint64_t host_now_ns(void *context)
{
    return engine_now_ns(context);
}

static void host_set_timer(void *context, uint64_t deadline_ns)
{
    struct engine *engine = context;
    engine->deadline_ns = deadline_ns;
    if (engine->service == SERVICE_INLINE)
        engine->wanted.timer = true;
    else if (deadline_ns < engine->awaited_ns)
        qatomic_set(&engine->nudged, true);
}

// Entering and leaving the drive.

void engine_enter(struct engine *engine)
{
    qemu_mutex_lock(&engine->turnstile);
    qemu_mutex_lock(&engine->lock);
    qemu_mutex_unlock(&engine->turnstile);
}

void engine_unlock(struct engine *engine)
{
    bool must_wake = engine->nudged && engine->asleep;
    if (must_wake)
        engine->asleep = false;
    qemu_mutex_unlock(&engine->lock);
    if (must_wake)
        event_notifier_set(&engine->wake);
}

bool engine_has_signals(struct engine *engine)
{
    struct engine_signals *wanted = &engine->wanted;
    if (engine->stopped)
        return false;
    if (engine->service == SERVICE_IOEVENTFD)
        wanted->ioeventfds = engine->bridge->shadowed_queues(engine->drive);
    bool any = wanted->timer || wanted->pin != engine->sent.pin ||
               wanted->ioeventfds != engine->sent.ioeventfds;
    for (size_t i = 0; i < ENGINE_VECTOR_WORDS; i++)
        any |= wanted->messages[i] != 0;
    return any;
}

static void change_ioeventfds(struct engine *engine, uint64_t before, uint64_t after)
{
    if (before == after)
        return;
    memory_region_transaction_begin();
    for (uint64_t changed = before ^ after; changed != 0; changed &= changed - 1) {
        unsigned index = ctz64(changed);
        hwaddr offset = engine->bridge->doorbell_offset(index + 1);
        (after >> index & 1 ? memory_region_add_eventfd : memory_region_del_eventfd)(
            engine->registers, offset, DOORBELL_BYTES, false, 0, &engine->wake);
    }
    memory_region_transaction_commit();
}

// An MSI-X message is a write to an address of the guest's choice. Anywhere but at an interrupt
// controller, that write could call this device again, or unplug it, so it is dropped. A masked
// vector is safe, since it only sets its pending bit.
static void send_message(PCIDevice *pci, unsigned vector)
{
    if (msix_is_masked(pci, vector) ||
        msix_get_message(pci, vector).address >> MESSAGE_WINDOW_SHIFT == MESSAGE_WINDOW)
        msix_notify(pci, vector);
}

static void set_timer(struct engine *engine, uint64_t deadline_ns)
{
    uint64_t vm_ns = deadline_ns - MIN(deadline_ns, engine->clock_lead_ns);
    if (deadline_ns == BRIDGE_NO_TIMER)
        timer_del(engine->timer);
    else
        timer_mod_ns(engine->timer, (int64_t)MIN(vm_ns, INT64_MAX));
}

void engine_leave(struct engine *engine)
{
    if (!engine_has_signals(engine)) {
        engine_unlock(engine);
        return;
    }
    struct engine_signals before = engine->sent;
    struct engine_signals after = engine->sent = engine->wanted;
    uint64_t deadline_ns = engine->deadline_ns;
    engine->wanted = (struct engine_signals){.pin = after.pin, .ioeventfds = after.ioeventfds};
    engine_unlock(engine);

    change_ioeventfds(engine, before.ioeventfds, after.ioeventfds);
    if (after.pin != before.pin)
        pci_set_irq(engine->pci, after.pin);
    for (unsigned word = 0; word < ENGINE_VECTOR_WORDS; word++)
        for (uint64_t left = after.messages[word]; left != 0; left &= left - 1)
            send_message(engine->pci, word * WORD_BITS + ctz64(left));
    // The timer comes last. Under -icount, setting it while the guest still seems idle would skip
    // the clock to its deadline.
    if (after.timer)
        set_timer(engine, deadline_ns);
}

// A register write in SERVICE_BATCH. If completions are being held and this write fills the guest's
// queue, they are posted at once.
static void write_in_batch(struct engine *engine, uint64_t offset, uint64_t value, unsigned bytes)
{
    uint64_t now_ns = engine_now_ns(engine);
    batch_note_ring(&engine->batch, now_ns);
    engine->bridge->write(engine->drive, offset, value, bytes);
    if (now_ns < engine->deadline_ns ||
        !batch_ends_at_ring(&engine->batch, engine->bridge->outstanding(engine->drive)))
        return;
    engine->deadline_ns = BRIDGE_NO_TIMER;
    engine->bridge->timer_expired(engine->drive);
}

void engine_write(struct engine *engine, uint64_t offset, uint64_t value, unsigned bytes)
{
    engine_enter(engine);
    if (engine->service == SERVICE_BATCH)
        write_in_batch(engine, offset, value, bytes);
    else
        engine->bridge->write(engine->drive, offset, value, bytes);
    engine_leave(engine);
}

static void hear_timer(void *opaque)
{
    struct engine *engine = opaque;
    engine_enter(engine);
    if (!engine->stopped)
        engine->bridge->timer_expired(engine->drive);
    engine_leave(engine);
}

// A paused VM's clock stands still, and its memory must too.
static void hear_run_state(void *opaque, bool running, RunState state G_GNUC_UNUSED)
{
    struct engine *engine = opaque;
    engine_enter(engine);
    engine->paused = !running;
    qatomic_set(&engine->nudged, true);
    engine_leave(engine);
}

// The engine's life.

void engine_init(struct engine *engine, PCIDevice *pci, MemoryRegion *registers)
{
    engine->pci = pci;
    engine->registers = registers;
    engine->deadline_ns = BRIDGE_NO_TIMER;
    engine->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, hear_timer, engine);
    qemu_mutex_init(&engine->turnstile);
    qemu_mutex_init(&engine->lock);
}

void engine_finalize(struct engine *engine)
{
    timer_free(engine->timer);
    event_notifier_cleanup(&engine->wake);
    qemu_mutex_destroy(&engine->turnstile);
    qemu_mutex_destroy(&engine->lock);
}

bool engine_set_service(struct engine *engine, const char *name, Error **errp)
{
    for (size_t i = 0; i < ARRAY_SIZE(service_names); i++) {
        if (strcmp(name, service_names[i]) == 0) {
            engine->service = i;
            return true;
        }
    }
    error_setg(errp, "x-service is '%s'; it takes auto, inline, thread, batch or ioeventfd", name);
    return false;
}

const char *engine_service_name(const struct engine *engine)
{
    return service_names[engine->service];
}

static bool settle_service(struct engine *engine, Error **errp)
{
    bool on_real_clock = (kvm_enabled() || tcg_enabled()) && !icount_enabled();
    if (engine->service == SERVICE_AUTO && on_real_clock)
        engine->service = kvm_enabled() ? SERVICE_IOEVENTFD : SERVICE_BATCH;
    if (engine->service == SERVICE_AUTO || engine->service == SERVICE_INLINE) {
        engine->service = SERVICE_INLINE;
        return true;
    }
    if (!on_real_clock) {
        error_setg(errp, "x-service=%s needs the real clock", engine_service_name(engine));
        return false;
    }
    int status = event_notifier_init(&engine->wake, 0);
    if (status < 0)
        error_setg_errno(errp, -status, "cannot make the drive's eventfd");
    return status == 0;
}

bool engine_prepare(struct engine *engine, struct bridge_host *host, Error **errp)
{
    *host = (struct bridge_host){
        .context = engine,
        .dma_read = host_dma_read,
        .dma_write = host_dma_write,
        .send_message = host_send_message,
        .set_pin = host_set_pin,
        .now_ns = host_now_ns,
        .set_timer = host_set_timer,
        .lead_clock = host_lead_clock,
    };
    return settle_service(engine, errp);
}

void engine_start(struct engine *engine, const struct bridge *bridge, struct bridge_drive *drive)
{
    assert(bridge->vectors <= ENGINE_VECTOR_WORDS * WORD_BITS);
    engine->bridge = bridge;
    engine->drive = drive;
    if (engine->service == SERVICE_INLINE)
        return;
    engine->paused = !runstate_is_running();
    engine->state_listener = qemu_add_vm_change_state_handler(hear_run_state, engine);
}

void engine_stop(struct engine *engine)
{
    engine_enter(engine);
    engine->stopped = true;
    qatomic_set(&engine->nudged, true);
    engine_unlock(engine);
}

void engine_detach(struct engine *engine)
{
    timer_del(engine->timer);
    change_ioeventfds(engine, engine->sent.ioeventfds, 0);
    if (engine->state_listener)
        qemu_del_vm_change_state_handler(engine->state_listener);
}
