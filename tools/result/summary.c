// SPDX-License-Identifier: GPL-2.0-or-later
// The few lines that end a run.
#include <math.h>

#include "common/check.h"
#include "tools/cli/arguments.h"
#include "tools/cli/output_file.h"
#include "tools/cli/terminal.h"
#include "tools/result/explanation.h"
#include "tools/result/figure.h"
#include "tools/result/result.h"

static struct quantity_text size_of(struct json_object *object, const char *key)
{
    return figure_size(json_get_number(object, key));
}

static struct quantity_text time_of(struct json_object *object, const char *key)
{
    return figure_time(json_get_number(object, key));
}

static struct quantity_text number_of(struct json_object *object, const char *key, int digits)
{
    return figure_number(json_get_number(object, key), digits);
}

static void print_label(FILE *stream, const char *label)
{
    fprintf(stream, "%s%-9s%s", terminal_style(stream, STYLE_BOLD), label,
            terminal_style(stream, STYLE_PLAIN));
}

static void print_drive(FILE *stream, struct json_object *result)
{
    double raw = json_get_number(result, "raw_bytes");
    double user = json_get_number(result, "user_bytes");
    if (!(user > 0 && raw >= user))
        return;
    print_label(stream, "Drive");
    fprintf(stream, "%s user, %s raw (spare %.1f%%, over-provisioning %.1f%%)",
            figure_size(user).text, figure_size(raw).text, 100 * (raw - user) / raw,
            100 * (raw - user) / user);
    struct json_object *settings = json_get_object(result, "settings");
    // A superblock of full width has one block on each plane.
    double superblocks = json_get_number(result, "blocks") / json_get_number(settings, "channels") /
                         json_get_number(settings, "dies-per-channel") /
                         json_get_number(settings, "planes-per-die");
    if (superblocks >= 1)
        fprintf(stream, ", %s superblocks", figure_number(superblocks, 0).text);
    fputc('\n', stream);
    print_label(stream, "Policy");
    fputs("placement=", stream);
    terminal_print_text(stream, json_get_text(settings, "placement"));
    fputs(", gc=", stream);
    terminal_print_text(stream, json_get_text(settings, "gc"));
    if (json_get_number(result, "policy_memory_bytes") > 0)
        fprintf(stream, ", in %s of memory", size_of(result, "policy_memory_bytes").text);
    fputc('\n', stream);
}

static void print_plugin(FILE *stream, struct json_object *result)
{
    struct json_object *settings = json_get_object(result, "settings");
    struct json_object *counters = json_get_object(result, "policy_counters");
    if (!*json_get_text(settings, "plugin"))
        return;
    print_label(stream, "Plug-in");
    terminal_print_text(stream, json_get_text(settings, "plugin"));
    if (*json_get_text(settings, "plugin-settings"))
        fputs(" with ", stream);
    terminal_print_text(stream, json_get_text(settings, "plugin-settings"));
    if (counters) {
        json_object_object_foreach(counters, name, unused)
        {
            (void)unused;
            fputs("; ", stream);
            terminal_print_text(stream, name);
            fprintf(stream, " %s", number_of(counters, name, 0).text);
        }
    }
    fputc('\n', stream);
}

static void print_settling(FILE *stream, struct json_object *steady)
{
    if (isnan(json_get_number(steady, "wa_low")))
        return;
    print_label(stream, "Settled");
    fprintf(stream, "WA is %s to %s with 95%% confidence, after writing the capacity %s times\n",
            number_of(steady, "wa_low", 3).text, number_of(steady, "wa_high", 3).text,
            number_of(steady, "capacities_written", 1).text);
    print_label(stream, "");
    fputs("The other lines are of the run's last round alone.\n", stream);
}

static void print_causes(FILE *stream, struct json_object *result)
{
    struct causes_text causes = figure_causes(result, 3);
    if (!*causes.text)
        return;
    print_label(stream, "Causes");
    fprintf(stream, "%s\n", causes.text);
}

static void print_traffic(FILE *stream, struct json_object *result)
{
    print_label(stream, "Host");
    fprintf(stream, "%s written, %s read, %s trimmed\n", size_of(result, "host_bytes_written").text,
            size_of(result, "host_bytes_read").text, size_of(result, "host_bytes_trimmed").text);
    print_label(stream, "NAND");
    fprintf(stream, "%s programmed, %s copied by GC, %s blocks erased\n",
            size_of(result, "nand_bytes_programmed").text, size_of(result, "gc_bytes_copied").text,
            number_of(result, "blocks_erased", 0).text);
    if (json_get_number(result, "folded_bytes") > 0) {
        print_label(stream, "Folded");
        fprintf(stream, "%s of those copies came out of the SLC cache\n",
                size_of(result, "folded_bytes").text);
    }
    print_label(stream, "WA");
    if (isnan(json_get_number(result, "wa")))
        fputs("none: nothing was written\n", stream);
    else
        fprintf(stream, "%s (from GC alone: %s)\n", number_of(result, "wa", 3).text,
                number_of(result, "gc_wa", 3).text);
    print_causes(stream, result);
    print_settling(stream, json_get_object(result, "steady"));
    if (isnan(json_get_number(result, "ra")))
        return;
    print_label(stream, "RA");
    fputs(number_of(result, "ra", 3).text, stream);
    if (json_get_number(result, "ra_with_map") > json_get_number(result, "ra"))
        fprintf(stream, " (with the reads of the map: %s)",
                number_of(result, "ra_with_map", 3).text);
    fputc('\n', stream);
}

static void print_latency(FILE *stream, const char *label, struct json_object *latency)
{
    if (isnan(json_get_number(latency, "mean")))
        return;
    print_label(stream, label);
    fprintf(stream, "mean %s, p50 %s, p99 %s, p99.9 %s, max %s\n", time_of(latency, "mean").text,
            time_of(latency, "p50").text, time_of(latency, "p99").text,
            time_of(latency, "p999").text, time_of(latency, "max").text);
}

static void print_speed(FILE *stream, struct json_object *result)
{
    if (json_get_number(result, "iops") > 0) {
        print_label(stream, "Speed");
        fprintf(stream, "%s IOPS, %s/s written, %s/s read, over %s\n",
                number_of(result, "iops", 0).text, size_of(result, "write_bytes_per_second").text,
                size_of(result, "read_bytes_per_second").text, time_of(result, "elapsed_ns").text);
    }
    if (json_get_number(result, "busy_ns") > 0) {
        print_latency(stream, "Reads", json_get_object(result, "read_latency_ns"));
        print_latency(stream, "Writes", json_get_object(result, "write_latency_ns"));
    }
    struct json_object *lateness = json_get_object(result, "lateness_ns");
    if (json_get_number(lateness, "mean") > 0) {
        print_label(stream, "Late by");
        fprintf(stream, "mean %s, max %s, on top of the modelled time\n",
                time_of(lateness, "mean").text, time_of(lateness, "max").text);
    }
}

static void print_wear(FILE *stream, struct json_object *result)
{
    if (isnan(json_get_number(result, "pe_fairness")))
        return;
    print_label(stream, "Wear");
    fprintf(stream, "%s to %s erases a block, fairness %s",
            number_of(result, "erase_count_least", 0).text,
            number_of(result, "erase_count_most", 0).text,
            number_of(result, "pe_fairness", 3).text);
    if (!isnan(json_get_number(result, "endurance")))
        fprintf(stream, ", endurance %s drive writes", number_of(result, "endurance", 1).text);
    fputc('\n', stream);
}

static void print_faults(FILE *stream, struct json_object *result)
{
    static const char *const faults[][2] = {
        {"retired_blocks", "blocks retired"}, {"program_failures", "failed programs"},
        {"erase_failures", "failed erases"},  {"uncorrectable_reads", "uncorrectable reads"},
        {"power_cuts", "power cuts"},         {"lost_units", "units lost in them"},
    };
    const char *separator = NULL;
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        if (!(json_get_number(result, faults[i][0]) > 0))
            continue;
        if (!separator)
            print_label(stream, "Faults");
        fprintf(stream, "%s%s: %s", separator ? separator : "", faults[i][1],
                number_of(result, faults[i][0], 0).text);
        separator = ", ";
    }
    if (separator)
        fputc('\n', stream);
}

void result_print_warnings(FILE *stream, struct json_object *result)
{
    struct json_object *warnings = json_get_array(result, "warnings");
    for (size_t i = 0; i < json_length(warnings); i++) {
        fprintf(stream, "%sWarning:%s ", terminal_style(stream, STYLE_WARNING),
                terminal_style(stream, STYLE_PLAIN));
        terminal_print_text(stream,
                            json_get_text(json_object_array_get_idx(warnings, i), "message"));
        fputc('\n', stream);
    }
}

void result_print_summary(FILE *stream, struct json_object *result)
{
    print_drive(stream, result);
    print_plugin(stream, result);
    print_traffic(stream, result);
    print_speed(stream, result);
    print_wear(stream, result);
    print_faults(stream, result);
    explanation_print(stream, result);
    result_print_warnings(stream, result);
}

bool result_deliver(struct json_object *result, const struct arguments *arguments, FILE *stream,
                    struct problem *problem)
{
    const char *path = arguments_text(arguments, "json");
    bool json_has_stdout = output_file_is_stdout(path);
    if (json_has_stdout)
        stream = stderr;
    if (!arguments_has(arguments, "quiet"))
        (json_has_stdout ? result_print_warnings : result_print_summary)(stream, result);
    if (arguments_has(arguments, "details"))
        result_print_details(stream, result);
    return !path || json_write(result, path, problem);
}
