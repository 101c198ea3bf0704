// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/fields.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "tools/trace/trace.h"

enum {
    SAFE_DIGITS = 19 // as many as always fit in 64 bits
};

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static unsigned digit_value(char c)
{
    return (unsigned)(unsigned char)c - '0';
}

// Neither padding nor a quote.
static bool is_plain(char c)
{
    return (unsigned char)c > '"' && (unsigned char)c < 0x80;
}

static char *clean_field(char *start, char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (start < end && end[-1] == ' ')
        end--;
    *end = '\0';
    if (start == end || (is_plain(*start) && is_plain(end[-1])))
        return start;
    start = text_trim(start);
    size_t length = strlen(start);
    if (length < 2 || start[0] != '"' || start[length - 1] != '"')
        return start;
    start[length - 1] = '\0';
    return text_trim(start + 1);
}

static char *find_field_end(char *at, char separator)
{
    char *closing = *at == '"' ? strchr(at + 1, '"') : NULL;
    if (closing)
        at = closing;
    if (separator != ' ')
        return strchrnul(at, separator);
    for (;; at++) {
        while ((unsigned char)*at > ' ')
            at++;
        if (!*at || is_blank(*at))
            return at;
    }
}

void fields_split(struct fields *fields, char *line, char separator)
{
    unsigned count = 0;
    fields->count = 0;
    fields->wanted = NULL;
    for (bool more = true; more && count < FIELDS_MOST;) {
        while (*line == ' ' || (*line == '\t' && separator == ' '))
            line++;
        char *end = find_field_end(line, separator);
        more = *end != '\0';
        char *text = clean_field(line, end);
        if (*text || separator != ' ')
            fields->text[count++] = text;
        if (*text)
            fields->count = count;
        line = end + more;
    }
}

void field_refuse(struct fields *fields, unsigned index, const char *wanted)
{
    if (fields->wanted && fields->faulty <= index)
        return;
    fields->wanted = wanted;
    fields->faulty = index;
}

void fields_expect_end(struct fields *fields, unsigned count)
{
    if (fields->count > count)
        field_refuse(fields, count, "the end of the line");
}

bool field_is(const struct fields *fields, unsigned index, const char *word)
{
    const char *text = field_text(fields, index);
    for (; *word; text++, word++)
        if ((*text >= 'A' && *text <= 'Z' ? *text + ('a' - 'A') : *text) != *word)
            return false;
    return !*text;
}

// Returns the end of the digits, or NULL if there are none or they do not fit.
static inline const char *scan_digits(const char *text, uint64_t *number)
{
    const char *at = text;
    uint64_t value = 0;
    for (; digit_value(*at) < 10; at++)
        value = value * 10 + digit_value(*at);
    *number = value;
    if (at - text <= SAFE_DIGITS)
        return at > text ? at : NULL;
    for (value = 0; text < at; text++)
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, digit_value(*text), &value))
            return NULL;
    return at;
}

static bool is_decimal_mark(char c)
{
    return c == '.' || c == ',';
}

// A table library writes 4096.0. With three zeros, "4.000" may as well mean four thousand.
static bool is_zero_fraction(const char *text)
{
    size_t zeros = is_decimal_mark(*text) ? strspn(text + 1, "0") : 0;
    return zeros > 0 && zeros != 3 && !text[1 + zeros];
}

uint64_t field_count(struct fields *fields, unsigned index, const char *wanted)
{
    uint64_t value;
    const char *end = scan_digits(field_text(fields, index), &value);
    if (end && (!*end || is_zero_fraction(end)))
        return value;
    field_refuse(fields, index, wanted);
    return 0;
}

uint64_t field_sectors(struct fields *fields, unsigned index, const char *wanted)
{
    uint64_t sectors = field_count(fields, index, wanted);
    return sectors > UINT64_MAX / TRACE_SECTOR_BYTES ? UINT64_MAX : sectors * TRACE_SECTOR_BYTES;
}

static const uint64_t powers_of_ten[] = {1,      10,      100,      1000,      10000,
                                         100000, 1000000, 10000000, 100000000, 1000000000};

// The rare forms: ".5" and "7.39e-05". A large number with an exponent is one that a spreadsheet
// has rounded, as 1.28166E+17.
static bool scan_unusual_time(const char *text, unsigned digits, uint64_t *ns)
{
    char copy[64];
    if (strlen(text) >= sizeof copy || text[strspn(text, "0123456789.,eE+-")] ||
        !(digit_value(*text) < 10 || is_decimal_mark(*text)))
        return false;
    snprintf(copy, sizeof copy, "%s", text);
    *strchrnul(copy, ',') = strchr(copy, ',') ? '.' : '\0';
    char *end;
    double value = strtod(copy, &end);
    if (*end || value >= 1e6)
        return false;
    *ns = (uint64_t)llround(value * (double)powers_of_ten[digits]);
    return true;
}

uint64_t field_time(struct fields *fields, unsigned index, unsigned digits, const char *wanted)
{
    const char *text = field_text(fields, index);
    uint64_t ns, fraction = 0;
    const char *at = scan_digits(text, &ns);
    if (at && is_decimal_mark(*at)) {
        unsigned left = digits;
        for (at++; left > 0 && digit_value(*at) < 10; left--)
            fraction = fraction * 10 + digit_value(*at++);
        fraction = fraction * powers_of_ten[left] + (*at >= '5' && *at <= '9');
        while (digit_value(*at) < 10)
            at++;
    }
    if (at && !*at ? !__builtin_mul_overflow(ns, powers_of_ten[digits], &ns) &&
                         !__builtin_add_overflow(ns, fraction, &ns) && ns != TRACE_NO_TIME
                   : *text && scan_unusual_time(text, digits, &ns))
        return ns;
    field_refuse(fields, index, wanted);
    return 0;
}

bool fields_explain(const struct fields *fields, struct problem *problem)
{
    const char *text = field_text(fields, fields->faulty);
    if (!*text)
        return problem_set(problem, "field %u is missing; it should be %s", fields->faulty + 1,
                           fields->wanted);
    const char *hint = "";
    if (digit_value(*text) < 10 && strcasestr(text, "e+"))
        hint = " (a spreadsheet has rounded it: use the original file)";
    else if (strlen(text) > SAFE_DIGITS - 2 && !text[strspn(text, "0123456789")])
        hint = " (the number is too large)";
    return problem_set(problem, "field %u should be %s, not '%.60s'%s", fields->faulty + 1,
                       fields->wanted, text, hint);
}

bool line_resembles_data(const char *line)
{
    static const char separators[] = " \t,;|\"";
    unsigned numbers = 0, words = 0;
    bool starts_with_number = false;
    for (line += strspn(line, separators); *line; line += strspn(line, separators)) {
        size_t length = strcspn(line, separators);
        bool is_number = strspn(line, "0123456789.") == length;
        starts_with_number |= is_number && words == 0;
        numbers += is_number;
        words++;
        line += length;
    }
    return numbers >= (starts_with_number ? 2 : 3) && 3 * numbers >= words;
}
