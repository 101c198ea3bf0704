# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What has been published of four real drives. docs/results/real-drives.md gives the sources their credit.
#
# known_DRIVE prints the settings that are facts about the drive, and table_DRIVE its figures as rows
# for `ssdlab calibrate`. Whether a row is fitted or a check was decided before any fit was made.

# shellcheck disable=SC2034 # for the scripts that read this file
readonly DRIVES=(pm9a3 7450-max cm7-r 980-pro)

# figure USE WORKLOAD BS READS DEPTH RATE SPAN METRIC VALUE [PREFILL WARMUP RUN]
figure() {
    printf '%s,"%s",%s,%s,%s,%s,%s,%s,%s,%s,%s,%s\n' "${@:1:9}" "${10:-}" "${11:-}" "${12:-}"
}

# These three take megabytes or requests a second, and are always fitted.
sequential_reads() { figure fit sequential 128K 100% 32 '' 100% read_bytes_per_second "${1}000000"; }
sequential_writes() { figure fit sequential 512K 0% 8 '' 100% write_bytes_per_second "${1}000000"; }
random_reads() { figure fit uniform 4K 100% 512 '' 100% iops "$1"; }

# random_writes USE WORKLOAD SPAN IOPS [WA]
random_writes() {
    [[ -z ${5:-} ]] || figure "$1" "$2" 4K 0% 128 '' "$3" wa "$5"
    figure "$1" "$2" 4K 0% 128 '' "$3" iops "$4"
}

# mixed USE RATE READS MEAN P99 P999 [WRITE-P50]: latencies of reads among writes, in microseconds.
mixed() {
    local load=("$1" uniform 4K "$3" 448 "$2" 100%)
    figure "${load[@]}" read_latency_ns.mean "${4}000"
    figure "${load[@]}" read_latency_ns.p99 "${5}000"
    figure "${load[@]}" read_latency_ns.p999 "${6}000"
    [[ -z ${7:-} ]] || figure "${load[@]}" write_latency_ns.p50 "${7}000"
}

# reads_at_depth USE DEPTH IOPS P99
reads_at_depth() {
    figure "$1" uniform 4K 100% "$2" '' 100% iops "$3"
    figure "$1" uniform 4K 100% "$2" '' 100% read_latency_ns.p99 "${4}000"
}

# fresh_writes USE WARMUP RUN MEGABYTES: sequential writes to an empty drive.
fresh_writes() {
    figure "$1" sequential 512K 0% 8 '' 100% write_bytes_per_second "${4}000000" 0 "$2" "$3"
}

known_pm9a3() { echo --size=894G --cell=tlc; }

table_pm9a3() {
    sequential_reads 6500
    sequential_writes 1500
    random_reads 580000
    random_writes fit uniform 100% 71400
    mixed fit 15000 33.7% 75 237 393 11
    mixed check 25000 20.6% 84 276 426
    mixed check 35000 15.0% 95 317 471
    mixed fit 45000 11.9% 105 349 504
    mixed check 55000 9.9% 116 373 529
    mixed check 65000 8.5% 127 388 545
    mixed fit 75000 7.5% 135 382 642
}

known_7450-max() { echo --size=745G --cell=tlc; }

table_7450-max() {
    sequential_reads 6800
    sequential_writes 1456
    random_reads 530000
    random_writes fit uniform 50% 310500 1.112
    random_writes check uniform 60% 284900 1.172
    random_writes check uniform 70% 253600 1.278
    random_writes check uniform 80% 224600 1.41
    random_writes check uniform 90% 193600 1.6
    random_writes fit uniform 100% 159400 1.89
    random_writes check zones:70/30,30/70 100% 149800
    random_writes fit zones:80/20,20/80 100% 141300
    random_writes check zones:90/10,10/90 100% 133700
    mixed fit 15000 33.7% 73 160 390 9
    mixed check 25000 20.6% 79 258 428
    mixed fit 35000 15.0% 85 318 442
}

known_cm7-r() { echo --size=3576G --cell=tlc; }

table_cm7-r() {
    sequential_reads 14000
    sequential_writes 7078
    random_reads 2700000
    random_writes fit uniform 100% 326300
    random_writes check zones:95/5,5/95 100% 276000
    mixed fit 15000 33.6% 70 221 550 8
    mixed check 35000 15.0% 79 415 611
    mixed check 55000 9.9% 88 496 654
    mixed fit 85000 6.8% 101 541 728
    mixed check 125000 4.9% 120 566 820
    mixed check 155000 4.2% 135 581 909
    mixed fit 205000 3.4% 165 608 987
}

# No row tells its spare, so it is taken to have 1 TiB of NAND. Its cache holds 113 GB.
known_980-pro() { echo --size=931G --cell=tlc --over-provisioning=0.1 --slc-cache=105G; }

table_980-pro() {
    sequential_reads 7000
    reads_at_depth fit 1 16600 69
    reads_at_depth check 2 32900 74
    reads_at_depth check 4 64800 99
    reads_at_depth check 8 125400 111
    reads_at_depth check 16 233600 132
    reads_at_depth fit 32 400500 192
    reads_at_depth check 64 590000 322
    reads_at_depth check 128 735600 602
    reads_at_depth fit 256 783300 1012
    fresh_writes fit 0 93G 4000
    fresh_writes fit 112G 56G 1500
    fresh_writes check 0 1x 1900
}

# table DRIVE
table() {
    echo use,workload,bs,reads,depth,rate,span,metric,value,prefill,warmup,run
    "table_$1"
}
