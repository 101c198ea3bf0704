// SPDX-License-Identifier: GPL-2.0-or-later
#include "qemu/osdep.h"

#include <sys/prctl.h>

#include "qemu/main-loop.h"
#include "qemu/processor.h"
#include "qemu/rcu.h"

#include "hw/qemu/engine.h"
#include "hw/qemu/worker.h"

#define NEVER BRIDGE_NO_TIMER

enum {
    // A sleep may overrun its end. So the thread asks to wake early, by twice the mean overrun but
    // no more than this, and spins for the rest.
    LONGEST_SPIN_NS = 50 * 1000,
    OVERRUN_WEIGHT = 8, // each new overrun is one part in this many of their moving average
    // The queues are watched for at most this long after the last command or completion.
    LONGEST_POLL_NS = 100 * 1000,
    POLL_INTERVAL_NS = 500,
};

struct worker {
    struct engine *engine; // that the thread serves
    bool may_spin;         // there is another core for the guest
    uint64_t overrun_ns;   // the moving average of how late its sleeps end
    uint64_t active_ns;    // when it last fetched or completed a command
    uint64_t poll_ns;      // how long after that it polls
};

// Each of these waits is called with the drive's lock held, and releases it while it waits.

static void wait_begin(struct engine *engine, bool asleep)
{
    engine->awaited_ns = engine->deadline_ns;
    engine->asleep = asleep;
    qatomic_set(&engine->nudged, false);
    engine_unlock(engine);
}

static void wait_end(struct engine *engine)
{
    engine_enter(engine);
    engine->awaited_ns = 0;
    engine->asleep = false;
}

static void spin_until(struct engine *engine, uint64_t end_ns)
{
    wait_begin(engine, false);
    while (!qatomic_read(&engine->nudged) && engine_now_ns(engine) < end_ns)
        cpu_relax();
    wait_end(engine);
}

static void sleep_until(struct worker *worker, uint64_t end_ns)
{
    struct engine *engine = worker->engine;
    GPollFD wake = {.fd = event_notifier_get_fd(&engine->wake), .events = G_IO_IN};
    wait_begin(engine, true);
    uint64_t span_ns = end_ns - MIN(end_ns, engine_now_ns(engine));
    if (qemu_poll_ns(&wake, 1, end_ns == NEVER ? -1 : (int64_t)MIN(span_ns, INT64_MAX)) != 0) {
        event_notifier_test_and_clear(&engine->wake);
    } else {
        uint64_t now_ns = engine_now_ns(engine);
        uint64_t overrun_ns = MIN(now_ns - MIN(now_ns, end_ns), LONGEST_SPIN_NS);
        worker->overrun_ns =
            (worker->overrun_ns * (OVERRUN_WEIGHT - 1) + overrun_ns) / OVERRUN_WEIGHT;
    }
    wait_end(engine);
}

// Polls the shadow doorbells, and returns whether there were commands. If they came within
// LONGEST_POLL_NS of the last activity, polling pays, and goes on for that long. If not, the time
// to poll halves.
static bool fetch_commands(struct worker *worker, bool before_sleep)
{
    struct engine *engine = worker->engine;
    if (engine->service != SERVICE_IOEVENTFD || !engine->bridge->poll(engine->drive, before_sleep))
        return false;
    uint64_t now_ns = engine_now_ns(engine);
    bool is_prompt = now_ns - worker->active_ns <= LONGEST_POLL_NS;
    worker->poll_ns = is_prompt && worker->may_spin ? LONGEST_POLL_NS : worker->poll_ns / 2;
    worker->active_ns = now_ns;
    return true;
}

// Returns when to look again at completions that are due and held back, or 0 if there are none.
static uint64_t complete_commands(struct worker *worker)
{
    struct engine *engine = worker->engine;
    uint64_t now_ns = engine_now_ns(engine);
    if (now_ns < engine->deadline_ns)
        return 0;
    if (engine->service == SERVICE_BATCH) {
        uint64_t held_until_ns =
            batch_hold(&engine->batch, engine->bridge->outstanding(engine->drive),
                       engine->deadline_ns, now_ns);
        if (held_until_ns != 0)
            return held_until_ns;
    }
    engine->deadline_ns = NEVER;
    engine->bridge->timer_expired(engine->drive);
    worker->active_ns = now_ns;
    return 0;
}

// The global lock must be taken before the drive's, so the drive's is released first.
static void send_signals(struct engine *engine)
{
    engine_unlock(engine);
    compat_lock_global();
    engine_enter(engine);
    engine_leave(engine);
    compat_unlock_global();
    engine_enter(engine);
}

static uint64_t spin_margin_ns(const struct worker *worker)
{
    const struct engine *engine = worker->engine;
    if (!worker->may_spin || (engine->service == SERVICE_BATCH && batch_is_likely(&engine->batch)))
        return 0;
    return MIN(2 * worker->overrun_ns, LONGEST_SPIN_NS);
}

// Spins if a completion is nearly due, or while polling pays. Otherwise it asks the guest to ring
// again, and sleeps, unless that last look has found more to do.
static void wait_for_work(struct worker *worker)
{
    struct engine *engine = worker->engine;
    uint64_t due_ns = engine->deadline_ns;
    uint64_t now_ns = engine_now_ns(engine);
    uint64_t margin_ns = spin_margin_ns(worker);
    bool polls = engine->service == SERVICE_IOEVENTFD;

    if (now_ns + margin_ns >= due_ns || now_ns < worker->active_ns + worker->poll_ns)
        spin_until(engine, polls ? MIN(due_ns, now_ns + POLL_INTERVAL_NS) : due_ns);
    else if (fetch_commands(worker, true) || engine_has_signals(engine) ||
             engine->deadline_ns != due_ns)
        spin_until(engine, now_ns); // others must get the lock, however busy the guest
    else
        sleep_until(worker, due_ns == NEVER ? NEVER : due_ns - margin_ns);
}

static void take_turn(struct worker *worker)
{
    struct engine *engine = worker->engine;
    fetch_commands(worker, false);
    uint64_t held_until_ns = complete_commands(worker);
    if (engine_has_signals(engine))
        send_signals(engine);
    else if (held_until_ns != 0)
        sleep_until(worker, held_until_ns);
    else
        wait_for_work(worker);
}

static void *work(void *opaque)
{
    struct engine *engine = opaque;
    struct worker worker = {.engine = engine, .may_spin = g_get_num_processors() > 1};
    // By default the kernel may end a sleep 50 us late.
    prctl(PR_SET_TIMERSLACK, 1UL);
    rcu_register_thread();

    engine_enter(engine);
    while (!engine->stopped) {
        if (engine->paused)
            sleep_until(&worker, NEVER);
        else
            take_turn(&worker);
    }
    engine_unlock(engine);

    compat_lock_global();
    object_unref(OBJECT(engine->pci));
    compat_unlock_global();
    rcu_unregister_thread();
    return NULL;
}

void worker_start(struct engine *engine)
{
    if (engine->service == SERVICE_INLINE)
        return;
    QemuThread thread;
    object_ref(OBJECT(engine->pci));
    qemu_thread_create(&thread, "ssdlab", work, engine, QEMU_THREAD_DETACHED);
}
