# SPDX-License-Identifier: GPL-2.0-or-later
# Reads the output of one benchmark of `db_bench --histogram`, whose times are in microseconds.

# Of all kinds together, interpolated within a bucket as db_bench does for each.
function percentile(share,    wanted, top) {
    wanted = share * total
    for (top in counts)
        if (at_most(top) >= wanted && at_most(top) - counts[top] < wanted) {
            top -= (top - bottoms[top]) * (at_most(top) - wanted) / counts[top]
            return top * 1000 < longest ? top * 1000 : longest
        }
}

function at_most(limit,    top, sum) {
    for (top in counts)
        sum += top + 0 <= limit + 0 ? counts[top] : 0
    return sum
}

$4 == "micros/op" && $8 == "seconds" { seconds = $9 / $5 }
/^Microseconds per / { name = substr($3, 1, length($3) - 1) }
$1 == "Count:" { count = $2; mean = $4 * 1000 }
$1 == "Min:" { most = $6 * 1000 }
$1 == "Percentiles:" {
    own = operations_json(count, mean, $3 * 1000, $7 * 1000, $9 * 1000, most)
    kinds = kinds (kinds == "" ? "" : ", ") kind_json(name, own)
    total += count
    total_ns += count * mean
    longest = most > longest ? most : longest
}
/^[[(] *[0-9]+, *[0-9]+ \]/ {
    gsub(/[^0-9. ]/, " ")
    bottoms[$2] = $1
    counts[$2] += $3
}

END {
    if (total == 0 || seconds == 0)
        refuse("db_bench reported no operations")
    print_report(total, seconds, operations_json(total, total_ns / total, percentile(0.5),
        percentile(0.99), percentile(0.999), longest), kinds)
}
