// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/quantity.h"

#include "common/check.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char size_letters[] = "KMGTP";

static const struct {
    const char *name; // as it is written after a number
    double ns;        // its length
} time_units[] = {{"s", 1e9}, {"ms", 1e6},      {"us", 1e3},
                  {"ns", 1},  {"\u00b5s", 1e3}, {"\u03bcs", 1e3}};

// Reads a decimal number and returns what follows it, or NULL. strtod alone would also take signs,
// hexadecimal, "inf" and "nan".
static const char *number_read(const char *text, double *number)
{
    if (!isdigit((unsigned char)*text) && *text != '.')
        return NULL;
    if (text[0] == '0' && tolower((unsigned char)text[1]) == 'x') {
        *number = 0;
        return text + 1;
    }
    char *rest;
    *number = strtod(text, &rest);
    if (rest == text || !isfinite(*number))
        return NULL;
    return rest + strspn(rest, " \t");
}

static bool refuse(const char *text, const char *wanted, struct problem *problem)
{
    return problem_set(problem, "'%.60s' is not %s%s", text, wanted,
                       strchr(text, ',') ? " (write decimals with a point, and no separators)"
                                         : "");
}

bool quantity_parse_count(const char *text, uint64_t *count, struct problem *problem)
{
    char *rest;
    errno = 0;
    *count = strtoull(text, &rest, 10);
    if (!isdigit((unsigned char)*text) || *rest)
        return refuse(text, "a whole number, such as 8", problem);
    return errno != ERANGE || problem_set(problem, "'%.60s' is too large", text);
}

bool quantity_parse_real(const char *text, double *real, struct problem *problem)
{
    const char *rest = number_read(text, real);
    return (rest && !*rest) || refuse(text, "a number, such as 0.5", problem);
}

// The power of two that a size's unit stands for, or -1.
static int size_unit_shift(const char *unit)
{
    if (!*unit || !strcasecmp(unit, "B"))
        return 0;
    const char *letter = strchr(size_letters, toupper((unsigned char)*unit));
    if (!letter || (unit[1] && strcasecmp(unit + 1, "B") != 0 && strcasecmp(unit + 1, "iB") != 0))
        return -1;
    return 10 * (int)(letter - size_letters + 1);
}

bool quantity_parse_size(const char *text, uint64_t *bytes, struct problem *problem)
{
    double number;
    const char *unit = number_read(text, &number);
    int shift = unit ? size_unit_shift(unit) : -1;
    if (shift < 0 || (shift == 0 && number != floor(number)))
        return refuse(text, "a size, such as 4096, 16K or 1.5G", problem);
    number = round(ldexp(number, shift));
    if (number > 0x1p53)
        return problem_set(problem, "'%.60s' is too large: sizes end at 8P", text);
    *bytes = (uint64_t)number;
    return true;
}

bool quantity_parse_time(const char *text, double *ns, struct problem *problem)
{
    const char *unit = number_read(text, ns);
    if (unit && !*unit && *ns == 0)
        return true;
    for (size_t i = 0; unit && i < COUNT_OF(time_units); i++) {
        if (strcasecmp(unit, time_units[i].name) != 0)
            continue;
        *ns *= time_units[i].ns;
        if (*ns > 0x1p62)
            return problem_set(problem, "'%.60s' is too long a time", text);
        // To a femtosecond, so that 0.025us is exactly 25ns.
        if (*ns < 1e9)
            *ns = round(*ns * 1e6) / 1e6;
        return true;
    }
    return refuse(text, "a time with its unit (ns, us, ms or s), such as 40us", problem);
}

bool quantity_parse_share(const char *text, double *share, struct problem *problem)
{
    double whole = 1;
    const char *rest = number_read(text, share);
    if (rest && *rest == '%') {
        whole = 100;
        rest++;
    } else if (rest && *rest == '/') {
        rest = number_read(rest + 1 + strspn(rest + 1, " "), &whole);
    }
    if (!rest || *rest || whole == 0 || !isfinite(*share / whole))
        return refuse(text, "a share, such as 0.25, 25% or 1/4", problem);
    *share /= whole;
    return true;
}

// A bare 3 more likely means 3x than three bytes.
enum {
    LEAST_BARE_AMOUNT = 512
};

bool quantity_parse_amount(const char *text, struct amount *amount, struct problem *problem)
{
    *amount = (struct amount){0};
    double number;
    const char *unit = number_read(text, &number);
    if (unit && !strcasecmp(unit, "x")) {
        amount->drives = number;
        return true;
    }
    bool ambiguous = unit && !*unit && number > 0 && number < LEAST_BARE_AMOUNT;
    if (ambiguous || !quantity_parse_size(text, &amount->bytes, problem))
        return refuse(text, "an amount, such as 3x (times the capacity) or 10G", problem);
    return true;
}

uint64_t amount_bytes(struct amount amount, uint64_t user_bytes)
{
    double bytes = round(amount.drives * (double)user_bytes);
    return bytes >= 0x1p64 ? UINT64_MAX : (uint64_t)bytes + amount.bytes;
}

struct quantity_text quantity_format_real(double real)
{
    struct quantity_text out;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(out.text, sizeof out.text, "%.*g", digits, real);
        if (strtod(out.text, NULL) == real)
            break;
    }
    return out;
}

struct quantity_text quantity_format_size(uint64_t bytes)
{
    struct quantity_text out;
    int step = 0;
    for (; bytes && bytes % 1024 == 0 && size_letters[step]; step++)
        bytes /= 1024;
    snprintf(out.text, sizeof out.text, "%" PRIu64 "%.1s", bytes,
             step ? &size_letters[step - 1] : "");
    return out;
}

static struct quantity_text real_with_unit(double real, const char *unit)
{
    struct quantity_text out;
    snprintf(out.text, sizeof out.text, "%.30s%.4s", quantity_format_real(real).text, unit);
    return out;
}

struct quantity_text quantity_format_time(double ns)
{
    size_t i = 0;
    while (time_units[i].ns > 1 && (ns == 0 || fmod(ns, time_units[i].ns) != 0))
        i++;
    return real_with_unit(ns / time_units[i].ns, time_units[i].name);
}

struct quantity_text quantity_format_amount(struct amount amount)
{
    if (amount.bytes > 0 && amount.bytes < LEAST_BARE_AMOUNT)
        return real_with_unit((double)amount.bytes, "B");
    return amount.bytes ? quantity_format_size(amount.bytes) : real_with_unit(amount.drives, "x");
}

struct quantity_text quantity_describe_size(uint64_t bytes)
{
    struct quantity_text out;
    double value = (double)bytes;
    int step = 0;
    for (; value >= 1024 && size_letters[step]; step++)
        value /= 1024;
    if (step)
        snprintf(out.text, sizeof out.text, "%.2f %ciB", value, size_letters[step - 1]);
    else
        snprintf(out.text, sizeof out.text, "%" PRIu64 " B", bytes);
    return out;
}
