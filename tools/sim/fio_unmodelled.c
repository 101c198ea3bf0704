// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_unmodelled.h"

#include <string.h>
#include <strings.h>

#include "common/check.h"

static const char *const harmless[] = {
    // Reports and logs.
    "description stats gtod_reduce gtod_cpu clocksource disable_lat disable_clat disable_slat "
    "disable_bw disable_bw_measurement lat_percentiles clat_percentiles slat_percentiles "
    "percentile_list significant_figures unified_rw_reporting unit_base disk_util write_bw_log "
    "write_lat_log write_iops_log write_hist_log write_iolog log_entries log_avg_msec "
    "log_hist_msec "
    "log_hist_coarseness log_max_value log_offset log_prio log_compression log_compression_cpus "
    "log_store_compressed log_unix_epoch log_alternate_epoch log_alternate_epoch_clock_id "
    "per_job_logs bwavgtime iopsavgtime block_error_percentiles",
    // Processes and their memory.
    "thread cpus_allowed cpus_allowed_policy cpumask numa_cpu_nodes numa_mem_policy nice uid gid "
    "cgroup cgroup_nodelete cgroup_weight mem iomem mem_align iomem_align hugepage-size lockmem "
    "lockfile softrandommap allrandrepeat thinktime_spin thinktime_blocks_type flow_sleep "
    "flow_watermark rwmixcycle",
    // The contents of the buffers, which the drive does not look at.
    "refill_buffers scramble_buffers zero_buffers buffer_pattern buffer_compress_percentage "
    "buffer_compress_chunk dedupe_percentage dedupe_global dedupe_mode "
    "dedupe_working_set_percentage verify_interval verify_offset verify_fatal verify_dump "
    "verify_async verify_async_cpus verify_state_save verifysort verifysort_nr",
    // How requests pass through the kernel. With no I/O scheduler, priorities and hints end there.
    "fixedbufs registerfiles hipri hipri_percentage sqthread_poll sqthread_poll_cpu nonvectored "
    "uncached nowait force_async userspace_reap cmd_type iodepth_batch_complete_max prio prioclass "
    "cmdprio cmdprio_class cmdprio_percentage cmdprio_bssplit write_hint write_barrier atomic "
    "invalidate fadvise_hint pre_read",
    // How files come to exist. In sim they are there from the start.
    "allow_file_create allow_mounted_write create_serialize create_fsync create_on_open fallocate "
    "overwrite unlink unique_filename fill_device fill_fs",
    // Those of fio's built-in profiles, which it takes in any file and uses only with `profile`.
    "threads numruns block dir device-names load test-duration threads-per-queue "
    "read-req-num-512-blocks large-block-op-kbytes prep",
    // What fio does about errors, and the checks that only end it with one.
    "exitall_on_error continue_on_error ignore_error error_dump max_latency rate_min ratemin "
    "rate_iops_min rate_cycle ratecycle latency_window latency_percentile latency_run",
};

// Each does nothing while it is 0.
static const struct {
    const char *names;
    const char *reason;
} refused[] = {
    {"latency_target", "it searches for a queue depth. Give the depths to 'ssdlab compare'"},
    {"read_iolog read_iolog_chunked replay_no_stall replay_redirect replay_scale replay_align "
     "replay_time_scale replay_skip merge_blktrace_file merge_blktrace_scalars "
     "merge_blktrace_iters",
     "it replays a log. Give that to --trace"},
    {"ignore_zone_limits zone_reset_threshold zone_reset_frequency",
     "sim keeps to the drive's limits, and resets a zone only when it is full"},
    {"dp_scheme", "give each range of the scheme a job of its own, with plids"},
    {"opendir file_append unlink_each_loop create_only sync_file_range",
     "what it sends depends on a file system, and sim has none"},
    {"exec_prerun exec_postrun", "sim runs no programs"},
    {"ioscheduler", "sim has no I/O scheduler"},
    {"bs_unaligned blocksize_unaligned", "direct I/O takes only whole sectors"},
    {"verify_only experimental_verify verify_state_load trim_percentage trim_verify_zero "
     "trim_backlog trim_backlog_batch serialize_overlap bs_is_seq_rand thinktime_iotime "
     "rate_ignore_thinktime percentage_sequential profile",
     "it changes the requests in a way that sim does not model"},
};

bool fio_list_has(const char *list, const char *word)
{
    for (size_t length; *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        if (strlen(word) == length && strncasecmp(list, word, length) == 0)
            return true;
    }
    return false;
}

bool fio_pass_over(const char *name, const char *value, const struct suggestion *suggestion,
                   struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(harmless); i++)
        if (fio_list_has(harmless[i], name))
            return true;
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        if (fio_list_has(refused[i].names, name))
            return (value && fio_list_has("0 none", value)) ||
                   problem_set(problem,
                               "sim does not support the option '%s': %s. Or run the file with fio "
                               "in 'ssdlab vm'",
                               name, refused[i].reason);
    if (suggestion->best)
        return problem_set(problem, "fio 3.33 has no option '%.60s' for a disk; did you mean '%s'?",
                           name, suggestion->best);
    return problem_set(problem, "fio 3.33 has no option '%.60s' for a disk", name);
}
