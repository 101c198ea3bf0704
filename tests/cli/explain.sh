#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# WA by cause and explain=on, in results, summaries and reports.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--channels=1 --dies-per-channel=2 --pages-per-block=8 --blocks-per-plane=128 --warmup=2x --run=2x)

setup_file() {
    # Only the last fifth of the drive is written, and FIFO copies the rest in every lap.
    "$SSDLAB" sim "${small[@]}" --workload=zones:0/80,100/20 --gc=fifo --reads=50% --write-overhead=5% --explain=on \
        --json=run.json >summary
}

test_the_causes_add_up_and_the_summary_gives_them_as_a_sum() {
    expect_json "$SHARED/run.json" '(.nand_bytes_by_cause | add) == .nand_bytes_programmed'
    expect_json "$SHARED/run.json" '.nand_bytes_by_cause | keys_unsorted ==
        ["host", "gc", "wear_leveling", "padding", "read_modify_write", "map", "parity", "folding"]'
    expect_contains "$SHARED/summary" "$(jq -r '.host_bytes_written as $all | .nand_bytes_by_cause[] | select(. > 0) / $all' \
        "$SHARED/run.json" | xargs printf 'Causes   host data %.3f + GC %.3f + parity %.3f')"
}

test_static_data_is_named_as_what_costs_most() {
    expect_json "$SHARED/run.json" '.explain.gc_bytes_copied == .gc_bytes_copied and
        ([.explain.by_range[:79][].host_bytes_written] | add) == 0'
    expect_matches "$SHARED/summary" '^ +0 B .* static data$'
    expect_matches "$SHARED/summary" "^$(jq '.explain | 100 * .by_stream[-1].gc_bytes_copied / .gc_bytes_copied | round' \
        "$SHARED/run.json")% of the copies are of static data"
    expect_matches "$SHARED/summary" '^What adds most to WA is GC'
}

test_the_parts_of_a_read_add_up_to_its_mean_and_the_slowest_lie_past_p99() {
    expect_near "$(jq '.explain.read_ns_by_cause.all | add' "$SHARED/run.json")" \
        "$(jq .read_latency_ns.mean "$SHARED/run.json")" 0.0001
    expect_json "$SHARED/run.json" '(.explain.read_ns_by_cause.slowest | add) as $slowest |
        .read_latency_ns | .p99 <= $slowest and $slowest <= .max'
}

test_it_is_off_unless_asked_for_and_changes_no_other_figure() {
    "$SSDLAB" sim "${small[@]}" --workload=zones:0/80,100/20 --gc=fifo --reads=50% --write-overhead=5% --json=plain.json
    expect_same <(jq 'del(.settings.explain)' plain.json) <(jq 'del(.settings.explain, .explain)' "$SHARED/run.json")
}

test_each_stream_of_the_host_is_charged_its_own() {
    printf '[global]\nrw=randwrite\nnorandommap\nsize=50%%\nio_size=32M\n[low]\nsize=1M\n[high]\noffset=50%%\n' >two.fio
    "$SSDLAB" sim "${small[@]:0:4}" --prefill=0 --spare=0.1 --jobs=two.fio --stream-per-job --placement=streams --gc=fifo \
        --explain=on --json=result.json
    # The two jobs keep to their halves, so the ranges must tell the same as the streams.
    expect_json result.json '.explain | (.by_stream | map([.host_bytes_written, .gc_bytes_copied])) ==
        ([.by_range[:10], .by_range[10:]] | map([33554432, (map(.gc_bytes_copied) | add)])) and .gc_bytes_copied > 0'
}

test_the_report_draws_it_and_saves_charts_with_their_data() {
    jq 'del(.series) | .histograms |= {read_latency_ns}' "$SHARED/run.json" >run.json
    "$SSDLAB" report run.json -o page.html --charts=charts --chart-formats=svg,CSV
    xmllint --noout charts/1-{wa-by-cause,wa-by-stream,copies-by-address,reads-by-cause,wear-by-block,superblocks}.svg
    expect_contains page.html "<p>$(jq -r '.explain.findings[0]' run.json)</p>"
    expect_near "$(awk -F, '$1 == "GC" { print $3 }' charts/1-wa-by-cause.csv)" \
        "$(jq '.nand_bytes_by_cause.gc / .host_bytes_written' run.json)" 0.0001
    expect_contains charts/1-wa-by-cause.svg ">$(printf %.3f "$(jq .wa run.json)")<"
    expect_equal "$(awk -F, 'NR > 1 && $2 != 90 { print $2, $3 * 1000 }' charts/1-read-percentiles.csv | xargs printf '%s:%.0f ')" \
        "$(jq -r '.read_latency_ns | "50:\(.p50) 99:\(.p99) 99.9:\(.p999) "' run.json)"
    expect_equal "$(($(wc -l <charts/1-superblocks.csv) - 1))" "$(jq '[.explain.superblocks[].streams[]] | length' run.json)"
    expect_equal "$(grep ^most charts/1-wear-by-block.csv | cut -d , -f 3 | sort -n | tail -n 1)" "$(jq .erase_count_most run.json)"
}

test_a_files_name_stays_text_in_the_summary_and_in_each_format() {
    # shellcheck disable=SC2016 # it must not be expanded
    local name='=1+1,"<b>`touch hit`'
    jq --arg name "$name" '{format, settings, explain: {host_bytes_written: 4, findings: [$name + "\u001b"], by_file:
        [{name: $name, host_bytes_written: 1, gc_bytes_copied: 2}, {name: "x", host_bytes_written: 3, gc_bytes_copied: 0}]}}' \
        "$SHARED/run.json" >run.json
    "$SSDLAB" report run.json -o page.html --charts=charts --chart-formats=pdf,csv
    expect_equal "$(cd charts && echo *)" '1-wa-by-file.csv 1-wa-by-file.pdf'
    expect_contains charts/1-wa-by-file.csv "copied by the drive,\"'${name/\"/\"\"}\",0.5,"
    expect_contains <(pdftotext charts/1-wa-by-file.pdf -) "$name"
    expect_lacks page.html '<b>'
    expect_lacks page.html $'\e'
    run "$SSDLAB" report run.json -o page.html --charts=charts --chart-formats=png
    expect_status 2
}

test_values_of_any_size_or_type_do_no_harm() {
    local change
    for change in number:1e308 number:-1 number:0 'number:"x"' string:5 array:null 'object:[]'; do
        jq --arg type "${change%%:*}" --argjson new "${change#*:}" '{format, settings, streams, host_bytes_written} +
            ({explain, wear_by_block, nand_bytes_by_cause, erase_count_most} | .explain.superblocks |= .[:2] |
             map_values(if type == "object" then map_values(walk(if type == $type then $new else . end)) else . end))' \
            "$SHARED/run.json" >changed.json
        "$SSDLAB" report changed.json -o page.html
    done
}

test_a_report_names_the_policy_that_auto_stood_for() {
    "$SSDLAB" compare sim "${small[@]}" --workload=uniform --placement=dwf,adaptive --gc=auto,fifo --columns=wa --json=- |
        jq 'del(.rows[].result)' >sweep.json
    "$SSDLAB" report sweep.json -o page.html --charts=charts
    expect_contains page.html '<td>dwf</td><td>greedy (auto)</td>'
    expect_contains charts/1-wa.svg 'gc=adaptive (auto)'
}

run_tests "$@"
