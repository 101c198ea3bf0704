// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/dies.h"

#include "common/check.h"

#include <math.h>

enum {
    // A die looks this far down a queue for operations on its other planes.
    PLANE_SEARCH_OPERATIONS = 32,
    // Once reads have passed it read-priority-limit times, a program or an erase is shielded: it
    // runs undisturbed for as long as this many reads take to sense.
    SHIELD_READS = 4,
    SHIELD_LEAST_NS = 1000,
};

// A page is read by sensing at each voltage at which its bit changes. These are the numbers of such
// voltages in the usual balanced Gray codes, from the lowest page of a word line up.
static const unsigned voltages[][WORD_LINE_PAGES_MOST] = {
    [CELL_SLC] = {1},
    [CELL_MLC] = {1, 2},
    [CELL_TLC] = {2, 3, 2},
    [CELL_QLC] = {4, 3, 4, 4},
};

void dies_set_times(struct dies *dies, const struct settings *settings)
{
    // A word line of n pages has 2^n - 1 voltages in all, and t-read is the mean of its pages.
    unsigned pages = dies->word_line_pages.value;
    for (unsigned page = 0; page < pages; page++)
        dies->sense_ns[page] = multiply_rounded((uint64_t)voltages[settings->cell][page] * pages,
                                                settings->read_ns / ((1U << pages) - 1));
    dies->shield_ns = max_u64(multiply_rounded(SHIELD_READS, settings->read_ns), SHIELD_LEAST_NS);
    // write-overhead stands for pages of parity and metadata. Their time is spread evenly over the
    // programs.
    dies->program_ns = (uint64_t)llround(settings->program_ns * (1 + settings->write_overhead));
    dies->slc_program_ns =
        (uint64_t)llround(settings->slc_program_ns * (1 + settings->write_overhead));
    dies->slc_sense_ns = (uint64_t)llround(settings->slc_read_ns);
    dies->erase_ns = (uint64_t)llround(scale_erase_ns(settings));
}

void dies_init(struct dies *dies, struct arena *arena, const struct settings *settings,
               uint64_t *busy_ns, uint64_t *suspends)
{
    static const unsigned suspendable[] = {
        [SUSPEND_ERASE] = 1U << OPERATION_ERASE,
        [SUSPEND_ALL] = 1U << OPERATION_ERASE | 1U << OPERATION_PROGRAM,
    };
    struct geometry geometry = geometry_make(settings);
    *dies = (struct dies){
        .table = ARENA_NEW(arena, struct die, geometry.dies),
        .channels = ARENA_NEW(arena, struct channel, geometry.channels),
        .count = geometry.dies,
        .channel_count = geometry.channels,
        .reads_go_first = settings->read_priority,
        .reads_passed_most = (uint32_t)settings->read_priority_limit,
        .suspendable = settings->read_priority ? suspendable[settings->suspend] : 0,
        .has_planes = geometry.planes_per_die > 1,
        .has_transfers = settings->byte_ns > 0,
        .word_line_pages = geometry.word_line_pages,
        .suspend_ns = (uint64_t)llround(settings->suspend_ns),
        .pulse_ns = (uint64_t)llround(settings->pulse_ns),
        .finish_ns = (uint64_t)llround(settings->finish_ns),
        .page_sectors = geometry.page_bytes / SECTOR_BYTES,
        .sector_transfer_ns = (SECTOR_BYTES + settings->ecc_bytes) * settings->byte_ns,
        .busy_ns = busy_ns,
        .suspends = suspends,
    };
    dies->page_transfer_ns = multiply_rounded(dies->page_sectors, dies->sector_transfer_ns);
    dies_set_times(dies, settings);
    events_init(&dies->events, arena, geometry.dies);
    if (!arena->failed)
        dies_clear(dies, 0);
}

static uint64_t die_uncounted_ns(const struct die *die, uint64_t now_ns)
{
    return die->phase == DIE_IDLE ? 0 : now_ns - die->counted_ns;
}

uint64_t dies_busy_ns_of(const struct dies *dies, uint32_t number, uint64_t now_ns)
{
    return dies->table[number].busy_ns + die_uncounted_ns(&dies->table[number], now_ns);
}

uint64_t dies_uncounted_ns(const struct dies *dies, uint64_t now_ns)
{
    uint64_t sum_ns = 0;
    for (const struct die *die = dies->table; die < dies->table + dies->count; die++)
        sum_ns += die_uncounted_ns(die, now_ns);
    return sum_ns;
}

void dies_count_busy_time(struct dies *dies, uint64_t now_ns)
{
    *dies->busy_ns += dies_uncounted_ns(dies, now_ns);
    for (struct die *die = dies->table; die < dies->table + dies->count; die++) {
        die->busy_ns += die_uncounted_ns(die, now_ns);
        die->counted_ns = now_ns;
    }
}

void dies_clear(struct dies *dies, uint64_t now_ns)
{
    dies_count_busy_time(dies, now_ns);
    events_clear(&dies->events);
    dies->undecided = NULL;
    CHECK(dies->channel_count > 0);
    for (uint32_t i = 0; i < dies->channel_count; i++)
        dies->channels[i] = (struct channel){0};
    for (uint32_t i = 0; i < dies->count; i++) {
        struct die *die = &dies->table[i];
        *die = (struct die){
            .number = i,
            .busy_ns = die->busy_ns,
            .priority_reads.end = &die->priority_reads.first,
            .others.end = &die->others.first,
            .channel = &dies->channels[i % dies->channel_count],
        };
    }
}

void dies_tell_observer(const struct dies *dies, enum activity_kind kind,
                        const struct nand_operation *operation, uint64_t start_ns, uint64_t end_ns)
{
    dies->observe(dies->observer_context, (struct activity){kind, operation, start_ns, end_ns});
}

static inline void die_ask_to_decide(struct dies *dies, struct die *die)
{
    if (die->must_decide)
        return;
    die->must_decide = true;
    die->next_undecided = dies->undecided;
    dies->undecided = die;
}

// ---- The queues

static inline void queue_append(struct operation_queue *queue, struct nand_operation *operation)
{
    operation->next = NULL;
    *queue->end = operation;
    queue->end = &operation->next;
}

// Inserts an operation by its rank, after those of equal rank. As a rule it belongs either at the
// end or near the front, so the search is short.
static NOT_INLINE void queue_insert(const struct dies *dies, struct operation_queue *queue,
                                    struct nand_operation *operation)
{
    _Static_assert(offsetof(struct nand_operation, next) == 0,
                   "the last link is the last operation");
    operation->order = dies->rank(dies->scheduler, operation);
    if (!queue->first || ((struct nand_operation *)queue->end)->order <= operation->order) {
        queue_append(queue, operation);
        return;
    }
    struct nand_operation **link = &queue->first;
    while ((*link)->order <= operation->order)
        link = &(*link)->next;
    operation->next = *link;
    *link = operation;
}

// Unlinks and returns the operation that `link` points to.
static inline struct nand_operation *queue_take(struct operation_queue *queue,
                                                struct nand_operation **link)
{
    struct nand_operation *operation = *link;
    *link = operation->next;
    if (!operation->next)
        queue->end = link;
    operation->next = NULL;
    return operation;
}

static inline bool has_priority(const struct dies *dies, const struct nand_operation *operation)
{
    return operation->is_awaited && dies->reads_go_first;
}

void dies_add(struct dies *dies, struct nand_operation *operation, uint64_t now_ns)
{
    struct die *die = &dies->table[operation->die];
    dies_tell(dies, ACTIVITY_READY, operation, now_ns, now_ns);
    if (has_priority(dies, operation)) {
        queue_append(&die->priority_reads, operation);
        die_ask_to_decide(dies, die);
        return;
    }
    if (dies->rank)
        queue_insert(dies, &die->others, operation);
    else
        queue_append(&die->others, operation);
    if (die->phase == DIE_IDLE)
        die_ask_to_decide(dies, die);
}

// Makes a multi-plane command: moves from the queue to the die's command the operations that its
// other planes can do at the same time.
static NOT_INLINE void command_add_planes(struct die *die, struct operation_queue *queue)
{
    struct nand_operation *command = die->command, *last = command, **link = &queue->first;
    unsigned planes = 1U << command->plane;
    for (unsigned left = PLANE_SEARCH_OPERATIONS; left > 0 && *link; left--) {
        const struct nand_operation *each = *link;
        if (each->kind != command->kind || each->page != command->page ||
            planes >> each->plane & 1 || each->is_slc != command->is_slc ||
            each->group != command->group ||
            (each->kind == OPERATION_PROGRAM && each->size != command->size)) {
            link = &(*link)->next;
            continue;
        }
        last = last->next = queue_take(queue, link);
        planes |= 1U << each->plane;
        die->pages_to_load += each->size;
    }
}

// ---- The phases

static inline void phase_begin(struct dies *dies, struct die *die, enum die_phase phase,
                               uint64_t end_ns)
{
    die->phase = phase;
    events_set(&dies->events, die->number, end_ns);
}

static inline uint64_t program_length_ns(const struct dies *dies,
                                         const struct nand_operation *program)
{
    return program->is_slc ? dies->slc_program_ns : program->size * dies->program_ns;
}

// Starts or resumes the programming or the erasing, with `length_ns` of it to do. If reads have
// passed it too often, the first part becomes a shielded stretch of its own.
static inline void stretch_begin(struct dies *dies, struct die *die, uint64_t start_ns,
                                 uint64_t length_ns)
{
    if (die->reads_passed >= dies->reads_passed_most) {
        die->is_shielded = true;
        die->remaining_ns = length_ns - min_u64(length_ns, dies->shield_ns);
        length_ns -= die->remaining_ns;
    }
    die->stretch_start_ns = start_ns;
    die->stretch_end_ns = start_ns + length_ns;
    phase_begin(dies, die, DIE_CHANGING_CELLS, die->stretch_end_ns);
    if (die->priority_reads.first)
        die_ask_to_decide(dies, die);
}

static NOT_INLINE void stretch_resume(struct dies *dies, struct die *die, uint64_t now_ns)
{
    uint64_t length_ns = die->remaining_ns;
    die->remaining_ns = 0;
    stretch_begin(dies, die, now_ns, length_ns);
}

// Occupies the die's channel for `length_ns`, and returns when the transfer ends.
static inline uint64_t transfer_end_ns(struct dies *dies, struct die *die, uint64_t now_ns,
                                       uint64_t length_ns)
{
    dies_tell(dies, ACTIVITY_TRANSFER, die->command, now_ns, now_ns + length_ns);
    die->channel->free_ns = now_ns + length_ns;
    return now_ns + length_ns;
}

// These two move one page of the die's command over the channel, which must be free.

static inline void sending_begin(struct dies *dies, struct die *die, uint64_t now_ns)
{
    phase_begin(dies, die, DIE_SENDING,
                transfer_end_ns(dies, die, now_ns, dies_send_ns(dies, die->command->size)));
}

// After its last page the die needs nothing more, so its next event is the end of the program.
static inline void loading_begin(struct dies *dies, struct die *die, uint64_t now_ns)
{
    uint64_t end_ns = transfer_end_ns(dies, die, now_ns, dies->page_transfer_ns);
    if (--die->pages_to_load > 0)
        phase_begin(dies, die, DIE_LOADING, end_ns);
    else
        stretch_begin(dies, die, end_ns, program_length_ns(dies, die->command));
}

// ---- The channels

static inline bool channel_is_free(const struct channel *channel, uint64_t now_ns)
{
    return channel->free_ns <= now_ns && channel->awaiting == 0;
}

// Queues a die for its channel. A die that is `continuing`, with a further page of the same
// command, goes to the front: if the pages of several dies took turns, each command would end only
// when the last did. Such a die asks at the very instant at which the channel comes free, so the
// event that gives the channel away is EVENT_LATE, to come after that.
static NOT_INLINE void channel_await(struct dies *dies, struct die *die, bool continuing)
{
    struct channel *channel = die->channel;
    bool urgent = has_priority(dies, die->command);
    die->phase = DIE_AWAITING_CHANNEL;
    if (channel->awaiting++ == 0)
        events_set(&dies->events, die->number + EVENT_LATE, channel->free_ns);
    else
        events_cancel(&dies->events, die->number);

    bool goes_first = continuing || !channel->first[urgent];
    struct die **link =
        goes_first ? &channel->first[urgent] : &channel->last[urgent]->next_on_channel;
    die->next_on_channel = *link;
    *link = die;
    if (!die->next_on_channel)
        channel->last[urgent] = die;
}

// Gives the channel, which has come free, to the next die that waits. `woken` is the die whose
// event announced that, and need not be the one served. If dies still wait, one of them gets an
// event for the end of this transfer.
static NOT_INLINE void channel_give(struct dies *dies, const struct die *woken, uint64_t now_ns)
{
    struct channel *channel = woken->channel;
    bool others_wait = channel->first[false];
    bool urgent =
        channel->first[true] && !(others_wait && channel->reads_passed >= dies->reads_passed_most);
    channel->reads_passed = urgent && others_wait ? channel->reads_passed + 1 : 0;
    struct die *die = channel->first[urgent];
    channel->first[urgent] = die->next_on_channel;
    if (die->command->kind == OPERATION_READ)
        sending_begin(dies, die, now_ns);
    else
        loading_begin(dies, die, now_ns);
    if (--channel->awaiting == 0)
        return;
    if (woken == die)
        woken = channel->first[channel->first[true] != NULL];
    CHECK(woken);
    events_set(&dies->events, woken->number + EVENT_LATE, channel->free_ns);
}

static inline void sending_ask(struct dies *dies, struct die *die, bool continuing, uint64_t now_ns)
{
    if (channel_is_free(die->channel, now_ns))
        sending_begin(dies, die, now_ns);
    else
        channel_await(dies, die, continuing);
}

static inline void loading_ask(struct dies *dies, struct die *die, bool continuing, uint64_t now_ns)
{
    if (channel_is_free(die->channel, now_ns))
        loading_begin(dies, die, now_ns);
    else
        channel_await(dies, die, continuing);
}

// ---- What a die does next

static inline void command_start(struct dies *dies, struct die *die, struct operation_queue *queue,
                                 uint64_t now_ns)
{
    const struct nand_operation *command = die->command = queue_take(queue, &queue->first);
    die->pages_to_load = command->size;
    if (dies->has_planes)
        command_add_planes(die, queue);
    if (command->kind == OPERATION_READ) {
        uint64_t end_ns = now_ns + dies_sense_ns(dies, command);
        dies_tell(dies, ACTIVITY_SENSE, command, now_ns, end_ns);
        if (queue == &die->others)
            die->reads_passed = 0;
        phase_begin(dies, die, DIE_SENSING, end_ns);
        return;
    }
    dies_tell(dies, ACTIVITY_TAKEN, command, now_ns, now_ns);
    if (command->kind == OPERATION_PROGRAM && dies->has_transfers) {
        loading_ask(dies, die, false, now_ns);
    } else {
        stretch_begin(dies, die, now_ns,
                      command->kind == OPERATION_ERASE ? dies->erase_ns
                                                       : program_length_ns(dies, command));
    }
}

// Whether a read that has priority may go now. If it passes other work, that is counted.
static inline bool read_may_pass(const struct dies *dies, struct die *die)
{
    if (!die->others.first && !die->suspended)
        return true;
    if (die->reads_passed >= dies->reads_passed_most)
        return false;
    die->reads_passed++;
    return true;
}

// Gives a free die its next work: a priority read, else the suspended command, else the first of
// its other operations. With none of those, the die falls idle.
static inline void die_choose(struct dies *dies, struct die *die, uint64_t now_ns)
{
    struct operation_queue *queue = &die->others;
    if (die->priority_reads.first && read_may_pass(dies, die)) {
        queue = &die->priority_reads;
    } else if (die->suspended) {
        die->command = die->suspended;
        die->suspended = NULL;
        dies_tell(dies, ACTIVITY_TAKEN, die->command, now_ns, now_ns);
        stretch_resume(dies, die, now_ns);
        return;
    } else if (!queue->first) {
        *dies->busy_ns += now_ns - die->counted_ns;
        die->busy_ns += now_ns - die->counted_ns;
        die->phase = DIE_IDLE;
        events_cancel(&dies->events, die->number);
        return;
    }
    command_start(dies, die, queue, now_ns);
}

// Suspends the program or erase under way if a priority read waits, unless the work is shielded or
// nearly done. It stops at the end of the current pulse. A program whose last page is still
// crossing the channel is suspended when that transfer ends.
static NOT_INLINE void die_consider_suspending(struct dies *dies, struct die *die, uint64_t now_ns)
{
    if (die->phase != DIE_CHANGING_CELLS || !die->priority_reads.first || die->is_shielded ||
        !(dies->suspendable >> die->command->kind & 1))
        return;
    uint64_t from_ns = max_u64(now_ns, die->stretch_start_ns);
    if (die->stretch_end_ns <= from_ns + dies->finish_ns)
        return;
    if (dies->pulse_ns)
        from_ns = die->stretch_start_ns +
                  divide_up(from_ns - die->stretch_start_ns, dies->pulse_ns) * dies->pulse_ns;
    uint64_t end_ns = from_ns + dies->suspend_ns;
    if (die->stretch_end_ns <= end_ns)
        return;
    dies_tell(dies, ACTIVITY_CELLS, die->command, die->stretch_start_ns, from_ns);
    dies_tell(dies, ACTIVITY_SUSPEND, die->command, from_ns, end_ns);
    die->remaining_ns = die->stretch_end_ns - from_ns;
    ++*dies->suspends;
    phase_begin(dies, die, DIE_SUSPENDING, end_ns);
}

void dies_go_on(struct dies *dies, struct die *die, uint64_t now_ns)
{
    if (!die->command)
        die_choose(dies, die, now_ns);
}

NOT_INLINE void dies_decide(struct dies *dies, uint64_t now_ns)
{
    while (dies->undecided) {
        struct die *die = dies->undecided;
        dies->undecided = die->next_undecided;
        die->must_decide = false;
        if (die->phase != DIE_IDLE) {
            die_consider_suspending(dies, die, now_ns);
            continue;
        }
        die->counted_ns = now_ns;
        die_choose(dies, die, now_ns);
    }
}

// ---- The events

// The die's old event stays among the events until dies_go_on replaces it.
static inline struct nand_operation *command_end(struct die *die)
{
    struct nand_operation *command = die->command;
    die->command = NULL;
    return command;
}

// A plane's read ends as soon as its own page has been sent.
static NOT_INLINE struct nand_operation *plane_sent(struct dies *dies, struct die *die,
                                                    uint64_t now_ns)
{
    struct nand_operation *sent = die->command;
    die->command = sent->next;
    sent->next = NULL;
    sending_ask(dies, die, true, now_ns);
    return sent;
}

struct nand_operation *dies_step(struct dies *dies, struct die *die, uint64_t now_ns)
{
    if (die->phase == DIE_CHANGING_CELLS) {
        dies_tell(dies, ACTIVITY_CELLS, die->command, die->stretch_start_ns, now_ns);
        die->reads_passed = 0;
        die->is_shielded = false;
        if (die->remaining_ns == 0)
            return command_end(die);
        stretch_resume(dies, die, now_ns);
    } else if (die->phase == DIE_SENSING) {
        if (!dies->has_transfers)
            return command_end(die);
        sending_ask(dies, die, false, now_ns);
    } else if (die->phase == DIE_SENDING) {
        return die->command->next ? plane_sent(dies, die, now_ns) : command_end(die);
    } else if (die->phase == DIE_AWAITING_CHANNEL) {
        channel_give(dies, die, now_ns);
    } else if (die->phase == DIE_LOADING) {
        loading_ask(dies, die, true, now_ns);
    } else { // DIE_SUSPENDING
        die->suspended = command_end(die);
    }
    return NULL;
}
