# SPDX-License-Identifier: GPL-2.0-or-later
# Reads the output of one benchmark of `db_bench --histogram`.

$4 == "micros/op" && $8 == "seconds" { seconds = $9 / $5 }
/^Microseconds per / { name = substr($3, 1, length($3) - 1) }
$1 == "Count:" { count = $2; mean = $4 * 1000 }
$1 == "Min:" { most = $6 * 1000 }
$1 == "Percentiles:" {
    last = operations_json(count, mean, $3 * 1000, $7 * 1000, $9 * 1000, most)
    kinds = kinds (kind_count++ ? ", " : "") kind_json(name, last)
    total += count
    total_ns += count * mean
    longest = most > longest ? most : longest
}

END {
    if (total == 0 || seconds == 0)
        refuse("db_bench reported no operations")
    print_report(total, seconds,
        kind_count == 1 ? last : operations_json(total, total_ns / total, "", "", "", longest), kinds)
}
