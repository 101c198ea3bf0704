// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/dies.h"

#include "common/check.h"
#include "common/inlining.h"

#include <math.h>

enum {
    HOST_READS = 1U << WORK_HOST_READ,
    // A die looks this far down a queue for operations on its other planes.
    PLANE_SEARCH_OPERATIONS = 32,
    // Once reads have passed it as often as they may, a program or an erase runs undisturbed for as
    // long as this many reads take to sense.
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
        .scheduler = scheduler_policy_find(settings->scheduler),
        .reads_go_first = settings->read_priority,
        .reads_passed_most = (uint32_t)settings->read_priority_limit,
        .suspendable = settings->read_priority ? suspendable[settings->suspend] : 0,
        .has_planes = geometry.planes_per_die > 1,
        .word_line_pages = geometry.word_line_pages,
        .program_ns = (uint64_t)llround(settings->program_ns),
        .erase_ns = (uint64_t)llround(settings->erase_ns),
        .suspend_ns = (uint64_t)llround(settings->suspend_ns),
        .shield_ns = max_u64(multiply_rounded(SHIELD_READS, settings->read_ns), SHIELD_LEAST_NS),
        .sector_transfer_ns = (SECTOR_BYTES + settings->ecc_bytes) * settings->byte_ns,
        .busy_ns = busy_ns,
        .suspends = suspends,
    };
    dies->page_transfer_ns = dies_send_ns(dies, geometry.page_bytes / SECTOR_BYTES);
    // A word line of n pages has 2^n - 1 voltages in all, and t-read is the mean of its pages.
    unsigned pages = geometry.word_line_pages.value;
    for (unsigned page = 0; page < pages; page++)
        dies->sense_ns[page] = multiply_rounded((uint64_t)voltages[settings->cell][page] * pages,
                                                settings->read_ns / ((1U << pages) - 1));
    events_init(&dies->events, arena, geometry.dies + geometry.channels);
    if (!arena->failed)
        dies_clear(dies, 0);
}

uint64_t dies_uncounted_ns(const struct dies *dies, uint64_t now_ns)
{
    uint64_t sum_ns = 0;
    for (const struct die *die = dies->table; die < dies->table + dies->count; die++)
        sum_ns += die->phase == DIE_IDLE ? 0 : now_ns - die->counted_ns;
    return sum_ns;
}

void dies_count_busy_time(struct dies *dies, uint64_t now_ns)
{
    *dies->busy_ns += dies_uncounted_ns(dies, now_ns);
    for (struct die *die = dies->table; die < dies->table + dies->count; die++)
        die->counted_ns = now_ns;
}

void dies_clear(struct dies *dies, uint64_t now_ns)
{
    dies_count_busy_time(dies, now_ns);
    events_clear(&dies->events);
    dies->undecided = NULL;
    for (uint32_t i = 0; i < dies->channel_count; i++)
        dies->channels[i] = (struct channel){.source = dies->count + i};
    for (uint32_t i = 0; i < dies->count; i++)
        dies->table[i] =
            (struct die){.number = i, .channel = &dies->channels[i % dies->channel_count]};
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

// An operation is as a rule either the newest, or an old one that has long waited for its inputs.
// So the search for its place is short.
static inline void queue_insert(struct die *die, enum work_class queue,
                                struct nand_operation *operation)
{
    struct nand_operation **link = &die->first[queue];
    if (*link && die->last[queue]->order <= operation->order)
        link = &die->last[queue]->next;
    while (*link && (*link)->order <= operation->order)
        link = &(*link)->next;
    operation->next = *link;
    *link = operation;
    if (!operation->next)
        die->last[queue] = operation;
    die->waiting |= 1U << queue;
}

void dies_add(struct dies *dies, struct nand_operation *operation, uint64_t now_ns)
{
    struct die *die = &dies->table[operation->die];
    enum work_class queue = operation_queue(operation);
    dies_tell(dies, ACTIVITY_READY, operation, now_ns, now_ns);
    queue_insert(die, queue, operation);
    if (!die->command || queue == WORK_HOST_READ)
        die_ask_to_decide(dies, die);
}

// Moves to the command the operations of its queue that its other planes can do at the same time.
static NOT_INLINE void command_add_planes(struct die *die, enum work_class queue)
{
    struct nand_operation *command = die->command, *end = command, *before = NULL;
    struct nand_operation **link = &die->first[queue];
    unsigned planes = command->plane_bit;
    for (unsigned left = PLANE_SEARCH_OPERATIONS; left > 0 && *link; left--) {
        struct nand_operation *each = *link;
        if (each->kind != command->kind || each->page != command->page ||
            planes & each->plane_bit ||
            (each->kind == OPERATION_PROGRAM && each->size != command->size)) {
            before = each;
            link = &each->next;
            continue;
        }
        *link = each->next;
        if (!each->next)
            die->last[queue] = before;
        each->next = NULL;
        end = end->next = each;
        planes |= each->plane_bit;
        die->pages_to_load += each->size;
    }
}

static inline void command_take(const struct dies *dies, struct die *die, enum work_class queue)
{
    struct nand_operation *command = die->command = die->first[queue];
    die->first[queue] = command->next;
    die->pages_to_load = command->size;
    command->next = NULL;
    if (dies->has_planes)
        command_add_planes(die, queue);
    die->waiting &= ~((unsigned)!die->first[queue] << queue);
}

// ---- The phases

static inline void phase_begin(struct dies *dies, struct die *die, enum die_phase phase,
                               uint64_t end_ns)
{
    die->phase = phase;
    events_set(&dies->events, die->number, end_ns);
}

// Starts or resumes the programming or the erasing, with `remaining_ns` of it to do.
static inline void stretch_begin(struct dies *dies, struct die *die, uint64_t start_ns)
{
    die->is_shielded = die->reads_passed >= dies->reads_passed_most;
    die->stretch_start_ns = start_ns;
    die->stretch_end_ns =
        start_ns + min_u64(die->remaining_ns, die->is_shielded ? dies->shield_ns : NEVER);
    phase_begin(dies, die, DIE_CHANGING_CELLS, die->stretch_end_ns);
    if (die->waiting & HOST_READS)
        die_ask_to_decide(dies, die);
}

static inline void stretch_end(const struct dies *dies, struct die *die, uint64_t end_ns)
{
    dies_tell(dies, ACTIVITY_CELLS, die->command, die->stretch_start_ns, end_ns);
    die->remaining_ns -= end_ns - die->stretch_start_ns;
}

static inline void program_begin(struct dies *dies, struct die *die, uint64_t start_ns)
{
    die->remaining_ns = die->command->size * dies->program_ns;
    stretch_begin(dies, die, start_ns);
}

// Moves one page of the die's command. After a program's last page the die needs nothing more, so
// its next event is the end of the program.
static ALWAYS_INLINE void transfer_begin(struct dies *dies, struct die *die, uint64_t now_ns)
{
    const struct nand_operation *command = die->command;
    bool sends = command->kind == OPERATION_READ;
    uint64_t end_ns = now_ns + (sends ? dies_send_ns(dies, command->size) : dies->page_transfer_ns);
    dies_tell(dies, ACTIVITY_TRANSFER, command, now_ns, end_ns);
    die->channel->free_ns = end_ns;
    if (sends)
        phase_begin(dies, die, DIE_SENDING, end_ns);
    else if (--die->pages_to_load > 0)
        phase_begin(dies, die, DIE_LOADING, end_ns);
    else
        program_begin(dies, die, end_ns);
}

// ---- The channels

// A die that is `continuing` goes to the front: were pages of several dies to take turns, each
// command would end only when the last did.
static void channel_await(struct dies *dies, struct die *die, bool continuing)
{
    struct channel *channel = die->channel;
    bool urgent = dies->reads_go_first && operation_queue(die->command) == WORK_HOST_READ;
    if (!channel->first[false] && !channel->first[true])
        events_set(&dies->events, channel->source, channel->free_ns);
    die->phase = DIE_AWAITING_CHANNEL;
    events_cancel(&dies->events, die->number);

    bool goes_first = continuing || !channel->first[urgent];
    struct die **link =
        goes_first ? &channel->first[urgent] : &channel->last[urgent]->next_on_channel;
    die->next_on_channel = *link;
    *link = die;
    if (!die->next_on_channel)
        channel->last[urgent] = die;
}

static ALWAYS_INLINE void channel_request(struct dies *dies, struct die *die, bool continuing,
                                          uint64_t now_ns)
{
    const struct channel *channel = die->channel;
    if (channel->free_ns <= now_ns && !channel->first[false] && !channel->first[true])
        transfer_begin(dies, die, now_ns);
    else
        channel_await(dies, die, continuing);
}

// The channel has come free, and a die awaits it.
static void channel_step(struct dies *dies, struct channel *channel, uint64_t now_ns)
{
    bool others_wait = channel->first[false];
    bool urgent =
        channel->first[true] && !(others_wait && channel->reads_passed >= dies->reads_passed_most);
    channel->reads_passed = urgent && others_wait ? channel->reads_passed + 1 : 0;
    struct die *die = channel->first[urgent];
    channel->first[urgent] = die->next_on_channel;
    transfer_begin(dies, die, now_ns);
    if (channel->first[false] || channel->first[true])
        events_set(&dies->events, channel->source, channel->free_ns);
    else
        events_cancel(&dies->events, channel->source);
}

// ---- What a die does next

static ALWAYS_INLINE void command_start(struct dies *dies, struct die *die, enum work_class queue,
                                        uint64_t now_ns)
{
    command_take(dies, die, queue);
    const struct nand_operation *command = die->command;
    if (die->phase == DIE_IDLE)
        die->counted_ns = now_ns;
    if (command->kind == OPERATION_READ) {
        uint64_t end_ns = now_ns + dies_sense_ns(dies, command->page);
        dies_tell(dies, ACTIVITY_SENSE, command, now_ns, end_ns);
        if (queue != WORK_HOST_READ)
            die->reads_passed = 0;
        phase_begin(dies, die, DIE_SENSING, end_ns);
    } else if (command->kind == OPERATION_ERASE) {
        die->remaining_ns = dies->erase_ns;
        stretch_begin(dies, die, now_ns);
    } else if (dies->sector_transfer_ns > 0) {
        channel_request(dies, die, false, now_ns);
    } else {
        program_begin(dies, die, now_ns);
    }
}

static inline void die_choose(struct dies *dies, struct die *die, uint64_t now_ns)
{
    unsigned offered = die->waiting;
    if (offered & HOST_READS && dies->reads_go_first) {
        bool others_wait = offered != HOST_READS || die->suspended;
        if (!others_wait || die->reads_passed < dies->reads_passed_most) {
            die->reads_passed += others_wait;
            command_start(dies, die, WORK_HOST_READ, now_ns);
            return;
        }
        offered &= ~HOST_READS;
    }
    if (die->suspended) {
        die->command = die->suspended;
        die->suspended = NULL;
        stretch_begin(dies, die, now_ns);
    } else if (offered) {
        enum work_class queue = offered & (offered - 1)
                                    ? dies->scheduler->choose(die->first, offered)
                                    : (enum work_class)__builtin_ctz(offered);
        CHECK(offered >> queue & 1);
        command_start(dies, die, queue, now_ns);
    } else {
        *dies->busy_ns += now_ns - die->counted_ns;
        die->phase = DIE_IDLE;
        events_cancel(&dies->events, die->number);
    }
}

// A read waits. A program whose last page is still crossing the channel is suspended as that ends.
static void die_consider_suspending(struct dies *dies, struct die *die, uint64_t now_ns)
{
    if (die->phase != DIE_CHANGING_CELLS || die->is_shielded ||
        !(dies->suspendable >> die->command->kind & 1))
        return;
    uint64_t from_ns = max_u64(now_ns, die->stretch_start_ns), end_ns = from_ns + dies->suspend_ns;
    if (die->stretch_end_ns <= end_ns)
        return;
    stretch_end(dies, die, from_ns);
    dies_tell(dies, ACTIVITY_SUSPEND, die->command, from_ns, end_ns);
    ++*dies->suspends;
    phase_begin(dies, die, DIE_SUSPENDING, end_ns);
}

void dies_decide(struct dies *dies, uint64_t now_ns)
{
    events_note_time(&dies->events, now_ns);
    while (dies->undecided) {
        struct die *die = dies->undecided;
        dies->undecided = die->next_undecided;
        die->must_decide = false;
        if (!die->command)
            die_choose(dies, die, now_ns);
        else if (die->waiting & HOST_READS)
            die_consider_suspending(dies, die, now_ns);
    }
}

// ---- The events

// The die's old event stays among the events until dies_decide replaces it.
static inline struct nand_operation *command_end(struct dies *dies, struct die *die)
{
    struct nand_operation *command = die->command;
    die->command = NULL;
    die_ask_to_decide(dies, die);
    return command;
}

// A plane's read ends as soon as its own page has been sent.
static inline struct nand_operation *sending_end(struct dies *dies, struct die *die,
                                                 uint64_t now_ns)
{
    struct nand_operation *sent = die->command;
    if (!sent->next)
        return command_end(dies, die);
    die->command = sent->next;
    sent->next = NULL;
    channel_request(dies, die, true, now_ns);
    return sent;
}

struct nand_operation *dies_step(struct dies *dies, uint64_t now_ns)
{
    uint32_t source = events_next_source(&dies->events);
    if (source >= dies->count) {
        channel_step(dies, &dies->channels[source - dies->count], now_ns);
        return NULL;
    }
    struct die *die = &dies->table[source];
    if (die->phase == DIE_CHANGING_CELLS) {
        stretch_end(dies, die, now_ns);
        die->reads_passed = 0;
        if (die->remaining_ns == 0)
            return command_end(dies, die);
        stretch_begin(dies, die, now_ns);
    } else if (die->phase == DIE_SENDING) {
        return sending_end(dies, die, now_ns);
    } else if (die->phase == DIE_SUSPENDING) {
        die->suspended = command_end(dies, die);
    } else if (dies->sector_transfer_ns > 0) {
        channel_request(dies, die, die->phase == DIE_LOADING, now_ns);
    } else {
        return command_end(dies, die);
    }
    return NULL;
}
