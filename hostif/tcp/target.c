// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/target.h"

#include "common/arithmetic.h"
#include "hostif/core/service.h"
#include "hostif/tcp/discovery.h"
#include "hostif/tcp/fabrics.h"
#include "hostif/tcp/receiver.h"

bool tcp_target_open(struct tcp_target *target, struct ftl *ftl, unsigned instance,
                     const struct tcp_options *options, uint64_t now_ns, struct problem *problem)
{
    struct hosts *hosts = &target->hosts;

    *target = (struct tcp_target){.hosts.options = *options, .review_ns = UINT64_MAX};
    connections_init(&hosts->connections);
    if (!service_open(&hosts->subsystem, ftl, &tcp_transport_calls, instance, now_ns, problem))
        return false;
    hosts->subsystem.warn = options->warn;
    hosts->subsystem.warn_context = options->context;
    return true;
}

void tcp_target_close(struct tcp_target *target, uint64_t now_ns)
{
    while (!TAILQ_EMPTY(&target->hosts.connections.all))
        tcp_target_release(target, TAILQ_FIRST(&target->hosts.connections.all), now_ns);
    service_close(&target->hosts.subsystem, now_ns);
}

// ---- Connections and their deadlines

// No deadline is shorter than this step, so whatever sets or removes one need not say so.
static void activity_note(struct tcp_target *target, uint64_t now_ns)
{
    target->hosts.now_ns = now_ns;
    target->review_ns = min_u64(target->review_ns, now_ns + TCP_KEEP_ALIVE_STEP_MS * NS_PER_MS);
}

static bool is_stranger(const struct connection *connection)
{
    const struct association *association = connection->association;

    return connection->phase != CONNECTION_ENDED &&
           (association == NULL || association->is_discovery || !association->was_enabled);
}

// The oldest gives way, but those that have sent a Connect command go last.
static void strangers_limit(struct tcp_target *target)
{
    struct connection *each, *chosen = NULL;
    unsigned count = 0;

    TAILQ_FOREACH (each, &target->hosts.connections.all, all_link) {
        if (!is_stranger(each))
            continue;
        count++;
        if (chosen == NULL || (chosen->association != NULL && each->association == NULL))
            chosen = each;
    }
    if (count >= TCP_STRANGERS_MOST)
        hosts_end_connection(chosen, CONNECTION_ENDED, target->hosts.now_ns);
}

struct connection *tcp_target_accept(struct tcp_target *target, const struct tcp_address *local,
                                     uint64_t now_ns)
{
    activity_note(target, now_ns);
    strangers_limit(target);
    struct connection *connection = connection_create(&target->hosts.connections, now_ns);
    connection->local = *local;
    return connection;
}

size_t tcp_target_receive(struct tcp_target *target, struct connection *connection,
                          const uint8_t *bytes, size_t count, uint64_t now_ns)
{
    activity_note(target, now_ns);
    return receiver_take(&target->hosts, connection, bytes, count);
}

void tcp_target_release(struct tcp_target *target, struct connection *connection, uint64_t now_ns)
{
    activity_note(target, now_ns);
    hosts_end_connection(connection, CONNECTION_ENDED, now_ns);
    connection_free(connection);
}

// An association's deadline is that of its admin queue.
static uint64_t deadline_ns(const struct connection *connection)
{
    const struct association *association = connection->association;

    if (connection->phase == CONNECTION_ENDED)
        return UINT64_MAX;
    if (connection->phase == CONNECTION_ENDING)
        return connection->since_ns + TCP_ENDING_MS * NS_PER_MS;
    if (association == NULL || !association->was_enabled)
        return connection->since_ns + TCP_HANDSHAKE_MS * NS_PER_MS;
    uint32_t timeout_ms = association->keep_alive_ms == 0 && association->is_discovery
                              ? TCP_DISCOVERY_MS
                              : association->keep_alive_ms;
    return connection->queue_id == ADMIN_QUEUE && timeout_ms > 0
               ? association->heard_ns + timeout_ms * NS_PER_MS
               : UINT64_MAX;
}

static void keep_alive_expire(struct hosts *hosts, const struct association *association)
{
    hosts->keep_alive_timeouts++;
    hosts_notify(hosts, "%s has been silent for longer than its keep-alive timeout",
                 association->host_nqn);
    error_log_add(&hosts->subsystem.errors, (struct error){.sq_id = ERROR_NO_COMMAND,
                                                           .command_id = ERROR_NO_COMMAND,
                                                           .status = NVME_SC_KAT_EXPIRED});
}

static void deadlines_review(struct tcp_target *target, uint64_t now_ns)
{
    struct connection *each;

    target->review_ns = UINT64_MAX;
    TAILQ_FOREACH (each, &target->hosts.connections.all, all_link) {
        if (deadline_ns(each) > now_ns) {
            target->review_ns = min_u64(target->review_ns, deadline_ns(each));
            continue;
        }
        if (!is_stranger(each))
            keep_alive_expire(&target->hosts, each->association);
        hosts_end_connection(each, CONNECTION_ENDED, now_ns);
    }
}

// ---- Running commands

// Runs a command that is not for the drive, or may not reach it, and returns its status.
static uint16_t transport_run(struct hosts *hosts, struct connection *connection,
                              struct capsule *capsule, uint64_t *result)
{
    struct association *association = connection->association;

    if (capsule->refusal != STATUS_OK)
        return capsule->refusal;
    if (capsule->entry.opcode == nvme_admin_fabrics)
        return fabrics_run(hosts, connection, capsule, result);
    if (association == NULL || !controller_is_running(&association->controller))
        return REFUSED(NVME_SC_CMD_SEQ_ERROR);
    return discovery_run(association, capsule, result);
}

static void capsule_run(struct hosts *hosts, struct connection *connection, struct capsule *capsule)
{
    struct association *association = connection->association;

    if (capsule->refusal == STATUS_OK && capsule->entry.opcode != nvme_admin_fabrics &&
        association != NULL && !association->is_discovery &&
        controller_is_running(&association->controller)) {
        capsule_move(connection, capsule, CAPSULE_RUNNING);
        association->running = capsule;
        service_run(&association->controller, connection->queue_id, &capsule->entry, hosts->now_ns);
        association->running = NULL;
        return;
    }
    // It stands aside meanwhile, since a reset frees the commands that are running.
    capsule_move(connection, capsule, CAPSULE_ARRIVING);
    uint64_t result = 0;
    uint16_t status = transport_run(hosts, connection, capsule, &result);
    if (status == STATUS_HELD)
        capsule_move(connection, capsule, CAPSULE_RUNNING);
    else
        capsule_answer(connection, capsule, status, result);
}

// The first queue in line among the admin queues or the I/O queues, if the drive has room for it.
static struct connection *turn_next(const struct tcp_target *target, bool is_io)
{
    struct connection *connection = TAILQ_FIRST(&target->hosts.connections.turns[is_io]);

    return connection != NULL && !target->is_stopping &&
                   service_has_slot(&target->hosts.subsystem, connection->queue_id)
               ? connection
               : NULL;
}

// Round-robin over the queues of all hosts.
static void queues_serve(struct tcp_target *target, bool is_io)
{
    struct connection *connection;

    while ((connection = turn_next(target, is_io)) != NULL) {
        uint32_t burst = is_io ? controller_burst(&connection->association->controller) : 1;
        capsule_run(&target->hosts, connection, TAILQ_FIRST(&connection->capsules[CAPSULE_READY]));
        if (++connection->turn_length >= burst)
            connection_end_turn(connection);
    }
}

// A stopping drive runs no more commands, but it answers these, which change nothing. A host that
// had no answer could give up on its commands in flight, and Linux waits for the answer's timeout
// before it connects again.
static void keep_alives_answer(struct tcp_target *target)
{
    struct connection *each;

    TAILQ_FOREACH (each, &target->hosts.connections.all, all_link) {
        if (each->queue_id != ADMIN_QUEUE || is_stranger(each))
            continue;
        struct capsule *next = TAILQ_FIRST(&each->capsules[CAPSULE_READY]);
        for (struct capsule *capsule = next; capsule != NULL; capsule = next) {
            next = TAILQ_NEXT(capsule, link);
            if (capsule->entry.opcode == nvme_admin_keep_alive)
                capsule_answer(each, capsule, capsule->refusal, 0);
        }
    }
}

static bool can_admit(const struct association *association)
{
    return association->share.waiting > 0 && association->share.held_bytes < TCP_HOST_BUFFER_BYTES;
}

// Gives the buffers that have come free to a host's queues, which take turns to be first.
static void buffers_share(struct association *association)
{
    while (can_admit(association)) {
        struct connection *connection = association->queues[association->next_admitted];
        if (connection != NULL)
            connection_admit(connection);
        association->next_admitted = (association->next_admitted + 1) % QUEUE_IDS;
    }
}

void tcp_target_complete(struct tcp_target *target, uint64_t now_ns)
{
    service_advance(&target->hosts.subsystem, now_ns);
    service_post_due(&target->hosts.subsystem, now_ns);
}

void tcp_target_run(struct tcp_target *target, uint64_t now_ns)
{
    struct hosts *hosts = &target->hosts;

    hosts->now_ns = now_ns;
    tcp_target_complete(target, now_ns);
    for (unsigned id = 0; id < CONTROLLERS_MAX; id++)
        if (hosts_find(hosts, id) != NULL)
            buffers_share(hosts_find(hosts, id));
    queues_serve(target, false);
    queues_serve(target, true);
    if (target->is_stopping)
        keep_alives_answer(target);
    for (unsigned id = 0; id < CONTROLLERS_MAX; id++) {
        struct controller *controller = hosts->subsystem.controllers[id];
        if (controller != NULL && controller_is_running(controller))
            service_watch(controller, now_ns);
    }
    if (now_ns >= target->review_ns)
        deadlines_review(target, now_ns);
}

uint64_t tcp_target_next_ns(const struct tcp_target *target)
{
    if (turn_next(target, false) != NULL || turn_next(target, true) != NULL)
        return 0;
    for (unsigned id = 0; id < CONTROLLERS_MAX; id++) {
        const struct association *association = hosts_find(&target->hosts, id);
        if (association != NULL && can_admit(association))
            return 0;
    }
    return min_u64(target->review_ns, service_next_ns(&target->hosts.subsystem));
}

void tcp_target_stop(struct tcp_target *target)
{
    target->is_stopping = true;
}

bool tcp_target_is_drained(const struct tcp_target *target)
{
    const struct connection *each;

    TAILQ_FOREACH (each, &target->hosts.connections.all, all_link)
        if (!is_stranger(each) && !STAILQ_EMPTY(&each->output))
            return false;
    return target->hosts.subsystem.inflight.count == 0;
}
