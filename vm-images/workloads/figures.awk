# SPDX-License-Identifier: GPL-2.0-or-later
# For drivers that turn an application's own report into ours. A figure that is "" becomes null.

function figure(value) {
    return value == "" ? "null" : sprintf("%.0f", value)
}

function operations_json(count, mean, p50, p99, p999, most) {
    return sprintf("\"operations\": %.0f, \"latency_ns\": {\"mean\": %s, \"p50\": %s, " \
        "\"p99\": %s, \"p999\": %s, \"max\": %s}", count, figure(mean), figure(p50), figure(p99),
        figure(p999), figure(most))
}

function kind_json(name, operations) {
    return sprintf("{\"name\": \"%s\", %s}", name, operations)
}

function print_report(count, seconds, operations, kinds) {
    printf "{\"elapsed_ns\": %.0f, \"operations_per_second\": %s, %s, \"kinds\": [%s]}\n",
        seconds * 1e9, (seconds > 0 ? sprintf("%.9g", count / seconds) : "null"), operations, kinds
}

function refuse(reason) {
    print reason >"/dev/stderr"
    exit 1
}
