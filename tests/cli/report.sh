#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab report.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--channels=1 --dies-per-channel=2 --pages-per-block=8 --blocks-per-plane=128)

setup_file() {
    "$SSDLAB" sim "${small[@]}" --workload=zipf:0.9 --reads=30% --record=trace --json=run.json \
        --warmup=2x --run=2x
    "$SSDLAB" analyze trace --json=analysis.json
    "$SSDLAB" compare sim "${small[@]}" --workload=zipf:0.9 --gc=greedy,random,fifo --repeats=2 \
        --json=policies.json
    "$SSDLAB" analyze trace "$ROOT/tests/traces/sqlite-ext4.trace.xz" --json=corpus.json
    jq -n '{format: 1, kind: "reproduction", notes: ["A <paper>"], findings: [{title: "Figure 1", verdict: "differs",
        claims: [{paper: "It <rises>.", ours: "It falls.", verdict: "differs"}, {verdict: "reproduced"}],
        tables: [[["d", "WA"], ["2", "<5"]]],
        commands: [["ssdlab", "a b"]], charts: [
            {title: "<dots>", style: "dots", x: {label: "d", scale: "log"}, y: {label: "WA"},
             curves: [{label: "ours", points: [[1, 9], [10, 4.5, 0.1]]}]},
            {title: "bars", style: "bars", categories: ["a", "b"], curves: [{label: "", points: [[0, 2], [1, 3]]}]}]}]}' \
        >reproduction.json
}

# texts SVG: a line for each text of a chart.
texts() {
    xmllint --xpath '//*[local-name() = "text"]//text()' "$1" | sed 's/^ *//; /^$/d'
}

# Has gnuplot's scripts collect in the file "scripts", to see what is drawn.
watch_gnuplot() {
    mkdir bin
    printf '#!/bin/sh\ntee -a "%s/scripts" | "%s" "$@"\n' "$PWD" "$(command -v gnuplot)" >bin/gnuplot
    chmod +x bin/gnuplot
    PATH=$PWD/bin:$PATH
}

# points N: "x y" for each point of the first curve of the Nth chart.
points() {
    awk -v chart="$1" '/^set terminal/ { n++ } /^END/ { inside = 0 }
        inside { print $1 + 0, $2 + 0 } n == chart && /^.c0 <</ { inside = 1 }' scripts | paste -sd ,
}

test_a_result_gets_its_charts_in_one_page_that_needs_nothing_else() {
    "$SSDLAB" report "$SHARED/run.json" -o page.html --charts=charts
    expect_equal "$(cd charts && echo *)" "$(printf '1-%s.svg ' free-blocks read-latency read-p99 read-percentiles \
        read-tail read-throughput valid-ratio wa-by-cause wa-over-time wear-by-block wear write-latency write-p99 \
        write-percentiles write-tail write-throughput | xargs)"
    xmllint --noout charts/*
    expect_equal "$(grep -c '^<svg' page.html)" 16
    expect_contains page.html ">$(printf %.3f "$(jq .wa "$SHARED/run.json")")</td>"
    expect_contains <(texts charts/1-wa-over-time.svg) 'host writes (MiB)'
    expect_contains <(texts charts/1-read-latency.svg) 'latency (us)'
    expect_lacks page.html '<script'
    expect_equal "$(grep -oE '(href|src)=.[^#]|url\([^#]|~[0-9]+~' page.html)" ''
    expect_equal "$(grep -oE " id=['\"][^'\"]*" page.html | sort | uniq -d)" '' 'an id used twice'
    "$SSDLAB" report - -o - <"$SHARED/run.json" >piped.html
    expect_equal "$(grep -c '^<svg' piped.html)" 16
}

test_curves_have_the_values_of_the_result() {
    jq -n '{format: 1, settings: {},
        series: [[0.1, 3, 9], [4, 6, 7], [8, 16, 5], [11.9, 24, 6], [12, 28, 90]] | map({
            host_bytes_written: (.[0] * 1073741824 | floor), free_blocks: .[2],
            nand_bytes_programmed: (.[1] * 1073741824)}),
        histograms: {
            write_latency_ns: [[0, 50], [2000, 40], [30000, 9], [700000, 1]] |
                map({mean: .[0], count: .[1]}),
            victim_valid_percent: [{from: 10, count: 1}, {from: 60, count: 3}]}}' >made.json
    watch_gnuplot
    "$SSDLAB" report made.json -o page.html --charts=charts
    expect_equal "$(points 1)" '4 1.5,8 2.5,12 3' 'WA, with the slivers joined'
    expect_equal "$(points 2)" '0.1 9,4 7,8 5,11.9 6' 'free blocks, without the last sliver'
    expect_contains <(texts charts/1-wa-over-time.svg) 'host writes (GiB)'
    expect_equal "$(points 3)" '10 2,100 30' 'the 90th and the 99th percentile'
    expect_equal "$(points 4)" '2 50,2 90,30 99,700 100' 'the CDF'
    expect_equal "$(points 5)" '2 50,2 10,30 1,700 1' 'the tail'
    expect_equal "$(points 6)" '10 0,10 25,60 100' 'the valid ratios'
}

test_a_comparison_has_its_table_and_a_bar_for_each_row() {
    "$SSDLAB" report "$SHARED/policies.json" -o page.html --charts=charts
    texts charts/1-wa.svg >labels
    local gc mean deviation
    while read -r gc mean deviation; do
        expect_contains page.html "$(printf '<td>%s</td><td class="number">%.3f ±%.3f<' \
            "$gc" "$mean" "$deviation")"
        expect_matches labels "^$gc\$"
        expect_matches labels "^$(printf %.3f "$mean")\$"
        expect_matches <(texts charts/1-wa-over-time.svg) "^$gc\$"
    done < <(jq -r '.rows[] | "\(.values.gc) \(.figures.wa | "\(.mean) \(.stdev)")"' \
        "$SHARED/policies.json")
    expect_contains page.html '<th>gc</th><td>greedy</td><td>random</td><td>fifo</td>'
    expect_contains page.html '--gc=greedy,random,fifo --repeats=2</pre>'
}

test_an_axis_of_numbers_is_drawn_to_scale_and_in_order() {
    "$SSDLAB" compare sim "${small[@]}" --workload=uniform --spare=40%,0.1,1/4 --gc=greedy,fifo \
        --columns=wa --json=- | jq 'del(.rows[].result)' >sweep.json
    watch_gnuplot
    "$SSDLAB" report sweep.json -o page.html --charts=charts
    expect_equal "$(points 1)" "$(jq -r '[.rows[].figures.wa.mean] | "0.1 \(.[2])\n0.25 \(.[4])\n0.4 \(.[0])"' \
        sweep.json | awk '{ print $1, $2 + 0 }' | paste -sd ,)"
    expect_contains <(texts charts/1-wa.svg | xargs) '0.1 1/4 40%'
}

test_rows_past_the_colours_get_more_charts_and_the_rest_are_owned_up_to() {
    jq '.rows[0] as $row | .columns = ["wa"] | .rows = [range(200) | {values: {gc: "p\(.)"},
        figures: {wa: $row.figures.wa},
        result: {series: $row.result.series | map({nand_bytes_programmed, host_bytes_written})}}]' \
        "$SHARED/policies.json" >many.json
    "$SSDLAB" report many.json -o page.html --charts=charts
    expect_contains page.html '<td>p199</td>'
    expect_matches <(texts charts/1-wa-4.svg) '^p191$'
    expect_matches <(texts charts/1-wa-over-time-4.svg) '^p31$'
    expect_contains page.html 'room for only part'
    expect_contains page.html 'the first 32 of 200 rows'
}

test_analyses_get_their_charts_and_an_overview() {
    cp "$SHARED/analysis.json" other.json
    watch_gnuplot
    "$SSDLAB" report "$SHARED/analysis.json" other.json -o page.html --charts=charts
    for name in zombie-curve write-counts lowest-ratio partitions-needed miss-ratio write-locality \
        read-locality request-sizes unaligned-ratio read-amplification read-cost; do
        xmllint --noout "charts/2-$name.svg"
    done
    expect_contains <(texts charts/1-zombie-curve.svg | xargs) 'analysis other'
    expect_contains <(texts charts/2-zombie-curve.svg | xargs) 'not segmented segmented'
    expect_contains <(texts charts/2-zombie-curve.svg) 'multiples of the footprint'
    expect_equal "$(points 1)" "$(jq -r '.zombie_curves.non_segmented.curve[] |
        "\(.space) \(.valid_ratio)"' other.json | awk '{ print $1 + 0, 100 * $2 }' | paste -sd ,)"
    expect_contains page.html "<td>$(jq -r '.rules[0].rule' other.json)</td>"
}

test_a_corpus_has_a_row_for_each_trace_and_charts_of_the_spread() {
    watch_gnuplot
    "$SSDLAB" report "$SHARED/corpus.json" -o page.html --charts=charts
    expect_contains page.html 'sqlite-ext4.trace.xz</td>'
    for name in partitions-needed lowest-ratio hot-writes read-amplification read-cost gain-by-waiting \
        gain-by-distance; do
        xmllint --noout "charts/1-$name.svg"
    done
    expect_equal "$(points 1)" "$(jq -r '.summary.partitions_for_ratio_2[] | "\(.page_size) \(.max)"' \
        "$SHARED/corpus.json" | paste -sd ,)"
}

test_a_reproduction_has_its_verdicts_claims_charts_and_tables() {
    watch_gnuplot
    "$SSDLAB" report "$SHARED/reproduction.json" -o page.html --charts=charts
    expect_contains page.html '<a href="#section-2">Figure 1</a></td><td><span class="verdict differs">differs'
    expect_contains page.html '>1 of 2</td>'
    expect_contains page.html '<td>It &#60;rises&#62;.</td><td>It falls.</td>'
    expect_contains page.html '<td class="number">&#60;5</td>'
    expect_contains page.html '<p>A &#60;paper&#62;</p>'
    expect_equal "$(points 1)" '1 9,10 4.5'
    expect_contains <(texts charts/2-chart.svg) '&lt;dots&gt;'
    expect_contains <(texts charts/2-chart-2.svg) 3.000

    jq '.findings[0].charts[0].curves |= [.[range(9) * 0]]' "$SHARED/reproduction.json" >nine.json
    run "$SSDLAB" report nine.json -o page.html
    expect_status 1
    expect_contains stderr '8 curves a chart'
    run "$SSDLAB" report "$SHARED/reproduction.json" "$SHARED/run.json" -o page.html
    expect_status 1
    expect_contains stderr 'a report of its own'
}

test_a_workload_has_a_row_for_each_phase() {
    jq -n '{format: 1, settings: {}, wa: 2.5, host_bytes_written: 3145728, workload: {
        load: {operations: 10, operations_per_second: 5, drive: {wa: 1.25}},
        run: {operations: 70, operations_per_second: 35, latency_ns: {p99: 42000}}}}' >ycsb.json
    "$SSDLAB" report ycsb.json -o - | sed 's/<[^>]*>/ /g' | tr -s ' ' >text
    expect_contains text 'ycsb load 10 5 - - - - - 1.250'
    expect_contains text 'ycsb run 70 35 - - 42.0 us - 3.00 MiB 2.500'
}

test_warnings_are_shown() {
    "$SSDLAB" sim "${small[@]}" --workload=uniform --prefill=0 --warmup=0 --run=1M --timing=off \
        --json=fresh.json
    "$SSDLAB" report fresh.json -o page.html
    expect_contains page.html '<b>no_gc</b>: no GC ran'
}

test_files_of_one_name_keep_their_folders() {
    mkdir a b
    jq '{format, settings, wa}' "$SHARED/run.json" | tee a/run.json >b/run.json
    "$SSDLAB" report a/run.json b/run.json -o page.html --charts=charts
    expect_contains <(texts charts/1-wa.svg | xargs) 'a/run b/run'
}

test_text_stays_text() {
    # shellcheck disable=SC2016 # they must not be expanded
    local texts=('<script>x</script>' '`touch hit`' "';system('touch hit');'" $'a\n!touch hit\n'
        '"&amp;_x^2@{/Y z}\n' '~0~ %s%n') text
    watch_gnuplot
    for text in "${texts[@]}"; do
        jq --arg text "$text" '.axes[0].name = $text | .columns = ["wa"] | .command = [$text] |
            .rows |= (.[:2] | map({values: {($text): "x\($text)"}, figures,
                warnings: [{code: $text, message: $text}], result: {settings: {($text): $text},
                streams: [{name: $text}]}}))' "$SHARED/policies.json" >"in ${text//\//}.json"
        "$SSDLAB" report "in ${text//\//}.json" -o page.html --charts=charts --title="$text"$'\xff\e'
        expect_equal "$(xmllint --xpath 'string((//*[local-name() = "text"][starts-with(., "x")])[1])' \
            charts/1-wa.svg && echo .)" "x$text"$'\n.'
        expect_lacks page.html '<script'
        iconv -f UTF-8 -t UTF-8 page.html >valid
    done
    expect_lacks scripts touch
    [[ ! -e hit ]] || fail "a text was run"
}

test_values_of_any_size_or_type_do_no_harm() {
    local change file
    jq '.rows |= .[:2] | .columns |= .[:1] | .rows[].result |= (.series |= map({nand_bytes_programmed, host_bytes_written})
        | .histograms |= {write_latency_ns})' "$SHARED/policies.json" >policies.json
    jq '{format, kind, rules, trace, write_counts, request_sizes, read_cost}' \
        "$SHARED/analysis.json" >analysis.json
    jq '.traces |= map({trace, warnings, reads}) | .summary |= {hot_writes}' "$SHARED/corpus.json" >corpus.json
    cp "$SHARED/reproduction.json" .
    for change in number:1e308 number:-1 number:1e19 number:1e-300 number:0 'number:"x"' \
        string:5 'string:""' 'number:[{}]'; do
        for file in policies analysis corpus reproduction; do
            jq --arg type "${change%%:*}" --argjson new "${change#*:}" \
                'walk(if type == $type then $new else . end) + {format, kind}' \
                $file.json >changed-$file.json
        done
        run "$SSDLAB" report changed-{policies,analysis,corpus}.json -o page.html
        expect_status 0
        run "$SSDLAB" report changed-reproduction.json -o page.html
        expect_status 0
    done
}

test_other_encodings_give_the_same_page() {
    jq 'del(.series, .histograms)' "$SHARED/run.json" >clean.json
    "$SSDLAB" report - -o clean.html <clean.json
    iconv -t UTF-16 clean.json | "$SSDLAB" report - -o page.html
    expect_same page.html clean.html
    { printf '\xef\xbb\xbf' && sed 's/$/\r/' clean.json; } | "$SSDLAB" report - -o page.html
    expect_same page.html clean.html
}

# fails STATUS TEXT ARGUMENT...: and leaves the earlier page as it was.
fails() {
    echo earlier >page.html
    run "$SSDLAB" report "${@:3}"
    expect_status "$1"
    expect_contains stderr "$2"
    expect_equal "$(<page.html)" earlier
}

test_what_cannot_be_reported_is_named_and_nothing_is_lost() {
    cp "$SHARED/run.json" .
    head -c 500 run.json >cut.json
    echo '{"jobs": []}' >fio.json
    jq '.format = 2' run.json >later.json
    jq '.axes = [range(17) | {name: "a"}]' "$SHARED/policies.json" >wide.json
    fails 1 'cut.json:' run.json cut.json -o page.html
    fails 1 'fio.json is not a result' fio.json -o page.html
    fails 1 'later.json has format 2' later.json -o page.html
    fails 1 'wide.json is past the limits' wide.json -o page.html
    fails 1 absent.json absent.json -o page.html
    fails 2 '-o report.html' run.json
    fails 2 'something else' run.json -o ./run.json
    expect_same run.json "$SHARED/run.json"

    mkdir bin
    printf '#!/bin/sh\necho no svg terminal >&2; exit 1\n' >bin/gnuplot
    chmod +x bin/gnuplot
    PATH=$PWD/bin:$PATH fails 1 'no svg terminal' run.json -o page.html
    run env PATH=/absent "$SSDLAB" report run.json -o page.html
    expect_status 1
    expect_contains stderr gnuplot-nox
}

test_a_file_of_countless_empty_objects_is_refused_before_it_is_built() {
    { printf '[' && head -c 60000000 < <(yes '{},' | tr -d '\n') && printf '{}]'; } >many.json
    run timeout 300 /usr/bin/time -o peak -f %M "$SSDLAB" report many.json -o report.html
    expect_status 1
    expect_contains stderr 'past the limit of 600000 objects'
    (($(tail -n 1 peak) < 400000)) || fail "it took $(tail -n 1 peak) KiB"
}

run_tests "$@"
