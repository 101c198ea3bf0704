# SPDX-License-Identifier: GPL-2.0-or-later
# From lines of side, figure, what is better and value to a table of medians, ranges and ratios.

# Keeps each list in order as it grows.
function insert(key, value,    i) {
    for (i = ++count[key]; i > 1 && values[key, i - 1] > value; i--)
        values[key, i] = values[key, i - 1]
    values[key, i] = value
}

function median(key,    n) {
    n = count[key]
    return (values[key, int((n + 1) / 2)] + values[key, int(n / 2) + 1]) / 2
}

function rounded(value) {
    return sprintf(value >= 100 ? "%.0f" : "%#.3g", value)
}

function cell(key,    least, most) {
    if (!count[key])
        return ""
    least = rounded(values[key, 1])
    most = rounded(values[key, count[key]])
    return rounded(median(key)) (least == most ? "" : " (" least " to " most ")")
}

function advantage(figure,    ours, theirs) {
    if (!count[figure, "ours"] || !count[figure, "peer"] || better[figure] == "same")
        return ""
    ours = median(figure SUBSEP "ours")
    theirs = median(figure SUBSEP "peer")
    if (ours <= 0 || theirs <= 0)
        return ""
    return rounded(better[figure] == "more" ? ours / theirs : theirs / ours)
}

{
    if (!($2 in better))
        figures[++figure_count] = $2
    better[$2] = $3
    if ($1 != "ssdlab") {
        peer[$2] = $1 == "femu" ? "FEMU " : $1 == "mqsim" ? "MQSim " : $1 " "
        has_peer = 1
    }
    insert($2 SUBSEP ($1 == "ssdlab" ? "ours" : "peer"), $4 + 0)
}

END {
    print "| figure: median (range) | ssdlab |" (has_peer ? " peer | times better |" : "")
    print "|---|---|" (has_peer ? "---|---|" : "")
    for (f = 1; f <= figure_count; f++) {
        figure = figures[f]
        line = "| " figure " | " cell(figure SUBSEP "ours") " |"
        if (has_peer)
            line = line " " peer[figure] cell(figure SUBSEP "peer") " | " advantage(figure) " |"
        print line
    }
}
