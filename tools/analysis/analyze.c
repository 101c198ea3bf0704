// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab analyze`: its options, and where its output goes.
#include <limits.h>
#include <stdlib.h>

#include "tools/analysis/analysis.h"
#include "tools/analysis/corpus.h"
#include "tools/analysis/summary.h"
#include "tools/cli/output_file.h"
#include "tools/result/result.h"
#include "tools/trace/options.h"

static const struct command_option options[] = {
    {"page-size", .value = "SIZE", .fallback = "4K", .help = "the page that is counted"},
    {"block-size", .value = "SIZE", .fallback = "1M",
     .help = "the erase block, for alignment and zombies"},
    {"segment-size", .value = "SIZE", .fallback = "128M",
     .help = "logical space that shares one log in the segmented zombie curve"},
    {"metrics", .value = "LIST", .fallback = ANALYSIS_METRICS,
     .help = "what to work out; counts alone is the quickest"},
    TRACE_OPTIONS,
    {"json", .value = "FILE", .help = "write every figure as JSON; - is standard output"},
    {"quiet", 'q', .help = "print no summary and no warnings"},
    {0},
};

static bool take_size(const struct arguments *arguments, const char *name, uint64_t least,
                      uint64_t most, uint64_t *bytes, struct problem *problem)
{
    return arguments_size(arguments, name, least, most, bytes, problem) &&
           ((*bytes & (*bytes - 1)) == 0 ||
            problem_set(problem, "--%s takes a power of two, not %s", name,
                        arguments_text(arguments, name)));
}

static bool take_plan(const struct arguments *arguments, struct analysis_plan *plan,
                      struct problem *problem)
{
    struct analysis_sizes *sizes = &plan->sizes;
    return take_size(arguments, "page-size", TRACE_SECTOR_BYTES, page_size_at(PAGE_SIZES - 1),
                     &sizes->page_bytes, problem) &&
           take_size(arguments, "block-size", sizes->page_bytes, 1ULL << 30, &sizes->block_bytes,
                     problem) &&
           take_size(arguments, "segment-size", sizes->page_bytes, 1ULL << 50,
                     &sizes->segment_bytes, problem) &&
           analysis_choose_metrics(plan, arguments_text(arguments, "metrics"), problem);
}

static bool deliver(struct json_object *analysis, const struct arguments *arguments,
                    struct problem *problem)
{
    const char *path = arguments_text(arguments, "json");
    bool is_corpus = arguments->operand_count > 1;
    if (!arguments_has(arguments, "quiet") && output_file_is_stdout(path))
        (is_corpus ? corpus_print_warnings : result_print_warnings)(stderr, analysis);
    else if (!arguments_has(arguments, "quiet"))
        (is_corpus ? corpus_print : analysis_print)(stdout, analysis);
    return !path || json_write(analysis, path, problem);
}

static struct json_object *analyze_file(const char *path, const struct arguments *arguments,
                                        const struct analysis_plan *plan, struct problem *problem)
{
    struct trace *trace = trace_open_with(path, arguments, analysis_rereads(plan), problem);
    struct json_object *analysis = trace ? analysis_run(plan, trace, problem) : NULL;
    trace_close(trace);
    return analysis;
}

static struct json_object *analyze_files(const struct arguments *arguments,
                                         const struct analysis_plan *plan, struct problem *problem)
{
    struct json_object *corpus = corpus_create();
    for (int i = 0; i < arguments->operand_count; i++) {
        struct json_object *analysis =
            analyze_file(arguments->operands[i], arguments, plan, problem);
        if (!analysis) {
            json_object_put(corpus);
            return NULL;
        }
        json_object_array_add(json_get_array(corpus, "traces"), analysis);
    }
    corpus_summarize(corpus);
    return corpus;
}

static int run_analyze(const struct arguments *arguments)
{
    struct problem problem;
    struct analysis_plan plan = {0};
    if (arguments->operand_count > CORPUS_MOST_TRACES) {
        problem_set(&problem, "a corpus has at most %d traces", CORPUS_MOST_TRACES);
        return command_refuse(arguments, &problem);
    }
    if (!take_plan(arguments, &plan, &problem) ||
        !arguments_check_output(arguments, "json", &problem))
        return command_refuse(arguments, &problem);
    struct json_object *analysis =
        arguments->operand_count > 1
            ? analyze_files(arguments, &plan, &problem)
            : analyze_file(arguments->operands[0], arguments, &plan, &problem);
    bool ok = analysis && deliver(analysis, arguments, &problem);
    json_object_put(analysis);
    return ok ? EXIT_SUCCESS : command_fail(arguments, &problem);
}

const struct command analyze_command = {
    .name = "analyze",
    .summary = "explain what a trace asks of an SSD",
    .examples = "ssdlab analyze hm_0.csv.gz\n"
                "ssdlab sim --workload=zipf:1.0 --record=zipf.trace\n"
                "ssdlab analyze zipf.trace --page-size=16K --json=zipf.json\n"
                "ssdlab analyze msr/*.csv.gz --json=msr.json",
    .usage = "TRACE... [OPTION...]",
    .description =
        "Reads a recording or a public block trace, plain or packed; - is standard input. Gives "
        "the temperatures, read amplification, read cost and locality of Yadgar et al., and the "
        "metrics of the five rules of He et al. It ends with the rules that the workload breaks "
        "and the partitions that it wants. Given several traces, it says how each figure is spread "
        "over them.",
    .options = options,
    .operand = "TRACE, a file or -",
    .min_operands = 1,
    .max_operands = INT_MAX,
    .run = run_analyze,
};
