// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/result/figure.h"

#include <stdio.h>
#include <string.h>

#include "common/check.h"

static const struct quantity_text unknown = {"-"};

static bool is_in_range(double value)
{
    return value >= 0 && value < 0x1p64;
}

struct quantity_text figure_size(double bytes)
{
    return is_in_range(bytes) ? quantity_describe_size((uint64_t)bytes) : unknown;
}

struct quantity_text figure_time(double ns)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    if (!is_in_range(ns))
        return unknown;
    size_t unit = 0;
    for (; ns >= 999.5 && unit + 1 < COUNT_OF(units); unit++)
        ns /= 1000;
    int digits = unit == 0 ? 0 : (ns < 99.95) + (ns < 9.995);
    struct quantity_text out;
    snprintf(out.text, sizeof out.text, "%.*f %s", digits, ns, units[unit]);
    return out;
}

struct quantity_text figure_number(double value, int digits)
{
    struct quantity_text out = unknown;
    if (is_in_range(value))
        snprintf(out.text, sizeof out.text, "%.*f", digits, value);
    return out;
}

struct cause_name figure_program_cause(unsigned cause)
{
    return cause < PROGRAM_CAUSES ? program_cause_names[cause]
                                  : (struct cause_name){"unknown", "unknown"};
}

struct causes_text figure_causes(struct json_object *result, int digits)
{
    struct json_object *causes = json_get_object(result, "nand_bytes_by_cause");
    double written = json_get_number(result, "host_bytes_written");
    struct causes_text out = {""};
    for (unsigned cause = 0; cause <= PROGRAM_CAUSES && written > 0; cause++) {
        struct cause_name name = figure_program_cause(cause);
        double bytes = json_get_number(causes, name.key);
        size_t used = strlen(out.text);
        if (bytes > 0)
            snprintf(out.text + used, sizeof out.text - used, "%s%s %s", used ? " + " : "",
                     name.words, figure_number(bytes / written, digits).text);
    }
    return out;
}
