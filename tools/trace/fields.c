// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/fields.h"

#include <string.h>

#include "common/text.h"
#include "tools/trace/request.h"

enum {
    SAFE_DIGITS = 19, // as many as always fit in 64 bits
    MOST_POWER = 400,
    MOST_EXACT_POWER = 10, // 1e+05 is how R writes 100000; spreadsheets round from 1E+11 on
};

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static unsigned digit_value(char c)
{
    return (unsigned)(unsigned char)c - '0';
}

// Whether a character is surely neither padding nor a quote, so that a field with one at each end
// needs no trimming.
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
    fields->places = NULL;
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

void fields_reorder(struct fields *fields, const uint8_t *places, unsigned count)
{
    static char none[] = "";
    char *texts[FIELDS_MOST];
    for (unsigned i = 0; i < count; i++)
        texts[i] = places[i] < fields->count ? fields->text[places[i]] : none;
    memcpy(fields->text, texts, count * sizeof *texts);
    fields->count = count;
    fields->places = places;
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
    for (unsigned i = count; i < fields->count; i++)
        field_refuse(fields, i, "the end of the line");
}

bool field_is(const struct fields *fields, unsigned index, const char *word)
{
    const char *text = field_text(fields, index);
    for (; *word; text++, word++)
        if ((*text >= 'A' && *text <= 'Z' ? *text + ('a' - 'A') : *text) != *word)
            return false;
    return !*text;
}

bool field_is_any(const struct fields *fields, unsigned index, const char *const *words)
{
    for (; *words; words++)
        if (field_is(fields, index, *words))
            return true;
    return false;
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

// A number with a fraction or an exponent, as digits x 10^exponent.
struct decimal {
    unsigned __int128 digits;
    int exponent;
};

// Parses a number with a fraction or an exponent. It fails where the exponent stands for digits
// that were dropped, as in a spreadsheet's 1.28166E+17.
static bool scan_decimal(const char *text, struct decimal *number)
{
    *number = (struct decimal){0};
    bool has_digit = false, has_mark = false;
    for (; digit_value(*text) < 10 || (is_decimal_mark(*text) && !has_mark); text++) {
        if (is_decimal_mark(*text)) {
            has_mark = true;
        } else if (number->digits >> 96 == 0) {
            number->digits = number->digits * 10 + digit_value(*text);
            number->exponent -= has_mark;
            has_digit = true;
        } else if (!has_mark) {
            return false;
        }
    }
    if (!has_digit || (*text | 0x20) != 'e')
        return has_digit && !*text;
    bool is_negative = text[1] == '-';
    uint64_t power;
    const char *end = scan_digits(text + 1 + (is_negative || text[1] == '+'), &power);
    if (!end || *end || power > MOST_POWER)
        return false;
    number->exponent += is_negative ? -(int)power : (int)power;
    return number->exponent <= 0 || (!has_mark && power <= MOST_EXACT_POWER);
}

// The number times 10^`digits`, to the nearest. False if that does not fit.
static bool round_decimal(struct decimal number, unsigned digits, uint64_t *value, bool *is_exact)
{
    unsigned last = 0;
    *is_exact = true;
    int exponent = number.exponent + (int)digits;
    for (; exponent < 0; exponent++, number.digits /= 10) {
        last = (unsigned)(number.digits % 10);
        *is_exact &= last == 0;
    }
    for (; exponent > 0 && number.digits >> 64 == 0; exponent--)
        number.digits *= 10;
    *value = (uint64_t)number.digits + (last >= 5);
    return number.digits < UINT64_MAX - 1;
}

// A whole number in the forms that table libraries write: 4096.0 or 4.096e+03. It refuses three or
// more decimals, since "4.000" may as well mean four thousand.
static bool scan_unusual_count(const char *text, uint64_t *value)
{
    struct decimal number;
    bool is_exact;
    return scan_decimal(text, &number) && (number.exponent > -3 || strpbrk(text, "eE")) &&
           round_decimal(number, 0, value, &is_exact) && is_exact;
}

uint64_t field_count(struct fields *fields, unsigned index, const char *wanted)
{
    const char *text = field_text(fields, index);
    uint64_t value;
    const char *end = scan_digits(text, &value);
    if (end && (!*end || scan_unusual_count(text, &value)))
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

// The rare forms: ".5" and "7.39e-05".
static bool scan_unusual_time(const char *text, unsigned digits, uint64_t *ns)
{
    struct decimal number;
    bool is_exact;
    return scan_decimal(text, &number) && round_decimal(number, digits, ns, &is_exact);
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
                   : scan_unusual_time(text, digits, &ns))
        return ns;
    field_refuse(fields, index, wanted);
    return 0;
}

const char *field_hint(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    if (digits > 0 && strcasestr(text, "e+"))
        return " (a spreadsheet has rounded it: use the original file)";
    if (digits > SAFE_DIGITS - 2 && !text[digits])
        return " (the number is too large)";
    size_t mark = strcspn(text + digits, "0123456789");
    if (digits > 0 && digits <= 3 && mark <= 3 && strspn(text + digits + mark, "0123456789") == 3)
        return " (save it without thousands separators)";
    return "";
}

bool fields_explain(const struct fields *fields, struct problem *problem)
{
    const char *text = field_text(fields, fields->faulty);
    unsigned number =
        1 + (fields->places && fields->faulty < fields->count ? fields->places[fields->faulty]
                                                              : fields->faulty);
    if (!*text)
        return problem_set(problem, "field %u is missing; it should be %s", number, fields->wanted);
    return problem_set(problem, "field %u should be %s, not '%.60s'%s", number, fields->wanted,
                       text, field_hint(text));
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
