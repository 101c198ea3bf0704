// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/connection.h"

#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"

void connections_init(struct connections *group)
{
    TAILQ_INIT(&group->all);
    TAILQ_INIT(&group->changed);
    TAILQ_INIT(&group->turns[0]);
    TAILQ_INIT(&group->turns[1]);
}

static void change_note(struct connection *connection)
{
    if (!connection->is_changed)
        TAILQ_INSERT_TAIL(&connection->group->changed, connection, changed_link);
    connection->is_changed = true;
}

struct connection *connections_take_changed(struct connections *group)
{
    struct connection *connection = TAILQ_FIRST(&group->changed);

    if (connection != NULL) {
        TAILQ_REMOVE(&group->changed, connection, changed_link);
        connection->is_changed = false;
    }
    return connection;
}

struct connection *connection_create(struct connections *group, uint64_t now_ns)
{
    struct connection *connection = check_memory(calloc(1, sizeof(*connection)));

    connection->group = group;
    connection->since_ns = now_ns;
    connection->entries = 1; // for the Connect command
    for (unsigned state = 0; state < CAPSULE_STATES; state++)
        TAILQ_INIT(&connection->capsules[state]);
    STAILQ_INIT(&connection->output);
    TAILQ_INSERT_TAIL(&group->all, connection, all_link);
    return connection;
}

// ---- The life of a command

static struct turns *turns_of(const struct connection *connection)
{
    return &connection->group->turns[connection->queue_id != ADMIN_QUEUE];
}

// These two keep a connection among the turns exactly while it has a command that is ready.
static void state_enter(struct connection *connection, struct capsule *capsule,
                        enum capsule_state state)
{
    if (state == CAPSULE_READY && TAILQ_EMPTY(&connection->capsules[state])) {
        TAILQ_INSERT_TAIL(turns_of(connection), connection, turn_link);
        connection->turn_length = 0;
    }
    if (state == CAPSULE_WAITING && connection->share != NULL)
        connection->share->waiting++;
    capsule->state = state;
    TAILQ_INSERT_TAIL(&connection->capsules[state], capsule, link);
}

static void state_leave(struct connection *connection, struct capsule *capsule)
{
    TAILQ_REMOVE(&connection->capsules[capsule->state], capsule, link);
    if (capsule->state == CAPSULE_WAITING && connection->share != NULL)
        connection->share->waiting--;
    if (capsule->state == CAPSULE_READY && TAILQ_EMPTY(&connection->capsules[CAPSULE_READY]))
        TAILQ_REMOVE(turns_of(connection), connection, turn_link);
}

void connection_end_turn(struct connection *connection)
{
    connection->turn_length = 0;
    if (TAILQ_EMPTY(&connection->capsules[CAPSULE_READY]))
        return;
    TAILQ_REMOVE(turns_of(connection), connection, turn_link);
    TAILQ_INSERT_TAIL(turns_of(connection), connection, turn_link);
}

struct capsule *capsule_create(struct connection *connection)
{
    struct capsule *capsule = check_memory(malloc(sizeof(*capsule)));

    // The message is most of its size, and is filled in before each use.
    memset(capsule, 0, offsetof(struct capsule, message));
    connection->capsule_count++;
    state_enter(connection, capsule, CAPSULE_ARRIVING);
    return capsule;
}

void capsule_move(struct connection *connection, struct capsule *capsule, enum capsule_state state)
{
    state_leave(connection, capsule);
    state_enter(connection, capsule, state);
}

static void charge_return(struct connection *connection, struct capsule *capsule)
{
    if (capsule->is_charged)
        connection->share->held_bytes -= capsule->buffer_bytes;
    capsule->is_charged = false;
}

static void capsule_free(struct connection *connection, struct capsule *capsule)
{
    charge_return(connection, capsule);
    state_leave(connection, capsule);
    connection->capsule_count--;
    free(capsule->memory);
    free(capsule);
}

// ---- Output

static void message_queue(struct connection *connection, struct message *message,
                          struct capsule *capsule)
{
    message->capsule = capsule;
    STAILQ_INSERT_TAIL(&connection->output, message, link);
    change_note(connection);
}

// The greetings and the errors never have digests.
static const struct pdu_terms plain_terms = {.alignment_bytes = 1};

void connection_greet(struct connection *connection)
{
    struct pdu_greeting answer = {
        .common.type = PDU_GREETING_ANSWER,
        .digests = connection->terms.digests,
        .limit = htole32(TRANSFER_MAX_BYTES),
    };
    struct message *message = &connection->greeting;

    message->head_bytes =
        pdu_put_header(message->head, &answer.common, sizeof(answer), 0, plain_terms);
    message_queue(connection, message, NULL);
}

void connection_say_error(struct connection *connection, enum pdu_error error, uint32_t information)
{
    const struct reception *reception = &connection->reception;
    uint32_t quoted_bytes = (uint32_t)min_u64(reception->bytes, sizeof(reception->header));
    const struct pdu_termination header = {
        .common = {PDU_ERROR, .header_bytes = sizeof(header),
                   .total_bytes = htole32(sizeof(header) + quoted_bytes)},
        .error = htole16(error),
        .information = {htole16((uint16_t)information), htole16((uint16_t)(information >> 16))},
    };
    struct message *message = &connection->termination;

    memcpy(mempcpy(message->head, &header, sizeof(header)), &reception->header, quoted_bytes);
    message->head_bytes = sizeof(header) + quoted_bytes;
    message_queue(connection, message, NULL);
}

static void data_ask(struct connection *connection, struct capsule *capsule)
{
    struct message *message = &capsule->message;

    capsule->tag = connection->next_tag++;
    struct pdu_transfer request = {
        .common.type = PDU_READY_TO_TRANSFER,
        .command_id = htole16(capsule->entry.id),
        .tag = htole16(capsule->tag),
        .bytes = htole32(capsule->buffer_bytes),
    };
    message->head_bytes =
        pdu_put_header(message->head, &request.common, sizeof(request), 0, connection->terms);
    message->data_bytes = message->tail_bytes = 0;
    capsule_move(connection, capsule, CAPSULE_ASKING);
    message_queue(connection, message, capsule);
}

// A buffer is given while the host is under its share, however large it is. So small commands
// cannot starve a large one.
void connection_admit(struct connection *connection)
{
    struct buffer_share *share = connection->share;
    struct capsule *capsule;

    while ((capsule = TAILQ_FIRST(&connection->capsules[CAPSULE_WAITING])) != NULL &&
           (share == NULL || share->held_bytes < TCP_HOST_BUFFER_BYTES)) {
        capsule->buffer = capsule->memory = check_memory(malloc(capsule->buffer_bytes));
        capsule->is_charged = share != NULL;
        if (capsule->is_charged)
            share->held_bytes += capsule->buffer_bytes;
        if (capsule->data_goes_out)
            capsule_move(connection, capsule, CAPSULE_READY);
        else
            data_ask(connection, capsule);
    }
}

// Only the bytes that the drive has filled in are sent, since the rest is memory never written.
static void data_put(const struct connection *connection, struct capsule *capsule)
{
    struct message *message = &capsule->message;
    struct pdu_transfer header = {
        .common = {.type = PDU_DATA, .flags = PDU_IS_LAST},
        .command_id = htole16(capsule->entry.id),
        .bytes = htole32(capsule->filled_bytes),
    };

    message->head_bytes = pdu_put_header(message->head, &header.common, sizeof(header),
                                         capsule->filled_bytes, connection->terms);
    message->data = capsule->buffer;
    message->data_bytes = capsule->filled_bytes;
    if (connection->terms.digests & PDU_HAS_DATA_DIGEST) {
        memcpy(message->tail, &(__le32){pdu_digest(message->data, message->data_bytes)},
               PDU_DIGEST_BYTES);
        message->tail_bytes = PDU_DIGEST_BYTES;
    }
}

void capsule_answer(struct connection *connection, struct capsule *capsule, uint16_t status,
                    uint64_t result)
{
    struct message *message = &capsule->message;
    struct pdu_completion completion = {
        .common.type = PDU_COMPLETION,
        .entry = {.result = htole64(result),
                  .sq_head = htole16(connection->sq_head % connection->entries),
                  .sq_id = htole16(connection->queue_id),
                  .command_id = htole16(capsule->entry.id),
                  .status = htole16((uint16_t)(status << 1))},
    };

    message->head_bytes = message->data_bytes = message->tail_bytes = 0;
    if (status == STATUS_OK && capsule->data_goes_out && capsule->filled_bytes > 0)
        data_put(connection, capsule);
    message->tail_bytes += pdu_put_header(message->tail + message->tail_bytes, &completion.common,
                                          sizeof(completion), 0, connection->terms);
    capsule_move(connection, capsule, CAPSULE_ANSWERED);
    message_queue(connection, message, capsule);
}

size_t connection_output(const struct connection *connection, struct iovec *pieces, size_t most)
{
    size_t count = 0, skipped_bytes = connection->sent_bytes;

    for (const struct message *message = STAILQ_FIRST(&connection->output);
         message != NULL && count + 3 <= most; message = STAILQ_NEXT(message, link)) {
        const struct iovec parts[3] = {
            {(void *)message->head, message->head_bytes},
            {message->data_bytes > 0 ? (void *)message->data : NULL, message->data_bytes},
            {(void *)message->tail, message->tail_bytes},
        };
        for (size_t i = 0; i < COUNT_OF(parts); i++) {
            size_t skip = min_u64(skipped_bytes, parts[i].iov_len);
            skipped_bytes -= skip;
            if (skip < parts[i].iov_len)
                pieces[count++] =
                    (struct iovec){(uint8_t *)parts[i].iov_base + skip, parts[i].iov_len - skip};
        }
    }
    return count;
}

void connection_sent(struct connection *connection, size_t bytes)
{
    connection->sent_bytes += bytes;
    while (connection->sent_bytes > 0) {
        const struct message *message = STAILQ_FIRST(&connection->output);
        CHECK(message != NULL);
        size_t length = message->head_bytes + message->data_bytes + message->tail_bytes;
        if (connection->sent_bytes < length)
            return;
        connection->sent_bytes -= length;
        STAILQ_REMOVE_HEAD(&connection->output, link);
        if (message->capsule != NULL && message->capsule->state == CAPSULE_ASKING)
            capsule_move(connection, message->capsule, CAPSULE_RECEIVING);
        else if (message->capsule != NULL)
            capsule_free(connection, message->capsule);
    }
}

// ---- The end

void connection_free_capsules(struct connection *connection, enum capsule_state state)
{
    struct capsule *next;

    for (struct capsule *each = TAILQ_FIRST(&connection->capsules[state]); each; each = next) {
        next = TAILQ_NEXT(each, link);
        capsule_free(connection, each);
    }
}

// A message that is half sent must be finished, or the host could not read the error after it. The
// others are dropped, so that a connection which ends holds one command's data at most.
void connection_stop(struct connection *connection, enum connection_phase phase, uint64_t now_ns)
{
    struct message *first = STAILQ_FIRST(&connection->output);
    bool keeps_first = phase == CONNECTION_ENDING && first != NULL &&
                       (connection->sent_bytes > 0 || first->capsule == NULL);
    struct capsule *kept = keeps_first ? first->capsule : NULL;

    STAILQ_INIT(&connection->output);
    if (keeps_first)
        STAILQ_INSERT_TAIL(&connection->output, first, link);
    else
        connection->sent_bytes = 0;
    if (kept != NULL)
        state_leave(connection, kept);
    for (unsigned state = 0; state < CAPSULE_STATES; state++)
        connection_free_capsules(connection, state);
    if (kept != NULL) {
        charge_return(connection, kept);
        state_enter(connection, kept, CAPSULE_ANSWERED);
    }
    connection->association = NULL;
    connection->share = NULL;
    connection->phase = phase;
    connection->since_ns = now_ns;
    change_note(connection);
}

void connection_free(struct connection *connection)
{
    CHECK(connection->phase == CONNECTION_ENDED);
    if (connection->is_changed)
        TAILQ_REMOVE(&connection->group->changed, connection, changed_link);
    TAILQ_REMOVE(&connection->group->all, connection, all_link);
    free(connection);
}
