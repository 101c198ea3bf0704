# SPDX-License-Identifier: GPL-2.0-or-later
# Reads the output of `sysbench --histogram`, whose times are in milliseconds.

function percentile(share,    i, seen) {
    for (i = 1; i <= buckets; i++)
        if ((seen += counts[i]) >= share * count)
            return values[i] < most ? values[i] : most
    return ""
}

$1 ~ /^[0-9.]+$/ && $2 ~ /^\|/ { values[++buckets] = $1 * 1e6; counts[buckets] = $NF }
/total time:/ { seconds = $NF + 0 }
/total number of events:/ { count = $NF }
$1 == "avg:" { mean = $2 * 1e6 }
$1 == "max:" { most = $2 * 1e6 }

END {
    if (count == 0)
        refuse("sysbench reported no transactions")
    all = operations_json(count, mean, percentile(0.5), percentile(0.99), percentile(0.999), most)
    print_report(count, seconds, all, kind_json("transaction", all))
}
