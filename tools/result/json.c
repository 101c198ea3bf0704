// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/result/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "common/text.h"
#include "tools/cli/output_file.h"

static void attach(struct json_object *parent, const char *key, struct json_object *value)
{
    int status =
        key ? json_object_object_add(parent, key, value) : json_object_array_add(parent, value);
    CHECK(status == 0);
}

// json-c takes a NULL for null, so a failed allocation would pass for one.
static struct json_object *add(struct json_object *parent, const char *key,
                               struct json_object *value)
{
    CHECK(value);
    attach(parent, key, value);
    return value;
}

struct json_object *json_add_object(struct json_object *parent, const char *key)
{
    return add(parent, key, json_object_new_object());
}

struct json_object *json_add_array(struct json_object *parent, const char *key)
{
    return add(parent, key, json_object_new_array());
}

void json_add_null(struct json_object *parent, const char *key)
{
    attach(parent, key, NULL);
}

void json_add_count(struct json_object *parent, const char *key, uint64_t count)
{
    add(parent, key, json_object_new_uint64(count));
}

void json_add_real(struct json_object *parent, const char *key, double real)
{
    if (!isfinite(real)) {
        json_add_null(parent, key);
        return;
    }
    // The value is the one written, so a result says the same before and after it is saved.
    char text[32];
    snprintf(text, sizeof text, "%.9g", real);
    add(parent, key, json_object_new_double_s(strtod(text, NULL), text));
}

void json_add_ratio(struct json_object *parent, const char *key, double top, double bottom)
{
    json_add_real(parent, key, bottom == 0 ? NAN : top / bottom);
}

// The length of the well-formed UTF-8 character at `at`, or 0.
static size_t character_bytes(const unsigned char *at)
{
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (at[0] < 0x80)
        return 1;
    if (at[0] < 0xc0 || at[0] >= 0xf8)
        return 0;
    size_t bytes = 2 + (at[0] >= 0xe0) + (at[0] >= 0xf0);
    uint32_t code = at[0] & (0x7fU >> bytes);
    for (size_t i = 1; i < bytes; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3f);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least[bytes] && code <= 0x10ffff && !is_surrogate ? bytes : 0;
}

void json_add_text(struct json_object *parent, const char *key, const char *text)
{
    static const char replacement[] = "\xef\xbf\xbd";
    char *clean = malloc(strlen(text) * strlen(replacement) + 1);
    CHECK(clean);
    char *out = clean;
    while (*text) {
        size_t bytes = character_bytes((const unsigned char *)text);
        out = bytes ? mempcpy(out, text, bytes) : stpcpy(out, replacement);
        text += bytes ? bytes : 1;
    }
    *out = '\0';
    add(parent, key, json_object_new_string(clean));
    free(clean);
}

static struct json_object *get(struct json_object *parent, const char *key, enum json_type type)
{
    struct json_object *member = json_object_object_get(parent, key);
    return json_object_is_type(member, type) ? member : NULL;
}

double json_get_number(struct json_object *parent, const char *key)
{
    struct json_object *member = get(parent, key, json_type_int);
    if (!member)
        member = get(parent, key, json_type_double);
    return member ? json_object_get_double(member) : NAN;
}

const char *json_get_text(struct json_object *parent, const char *key)
{
    struct json_object *member = get(parent, key, json_type_string);
    return member ? json_object_get_string(member) : "";
}

struct json_object *json_get_object(struct json_object *parent, const char *key)
{
    return get(parent, key, json_type_object);
}

struct json_object *json_get_array(struct json_object *parent, const char *key)
{
    return get(parent, key, json_type_array);
}

size_t json_length(struct json_object *array)
{
    return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

struct json_object *json_get_item(struct json_object *parent, const char *key, size_t index)
{
    struct json_object *array = json_get_array(parent, key);
    return index < json_length(array) ? json_object_array_get_idx(array, index) : NULL;
}

static bool is_container(struct json_object *json)
{
    return json_object_is_type(json, json_type_object) ||
           json_object_is_type(json, json_type_array);
}

static size_t line_number_at(const char *text, size_t offset)
{
    size_t number = 1;
    for (size_t i = 0; i < offset && text[i]; i++)
        number += text[i] == '\n';
    return number;
}

// Counts the values before json-c parses them, since each takes far more memory than text.
static bool check_size(const char *name, const char *text, struct problem *problem)
{
    size_t containers = 0, commas = 0;
    bool is_in_string = false;
    for (const char *at = text; *at; at++) {
        if (is_in_string && *at == '\\' && at[1])
            at++;
        else if (*at == '"')
            is_in_string = !is_in_string;
        containers += !is_in_string && (*at == '{' || *at == '[');
        commas += !is_in_string && *at == ',';
    }
    return (containers <= JSON_MOST_CONTAINERS && commas < JSON_MOST_VALUES) ||
           problem_set(problem,
                       "%s: not JSON that ssdlab wrote: it is past the limit of %d objects and "
                       "arrays, or of %d values",
                       name, JSON_MOST_CONTAINERS, JSON_MOST_VALUES);
}

struct json_object *json_parse(const char *name, const char *text, struct problem *problem)
{
    if (!check_size(name, text, problem))
        return NULL;
    struct json_tokener *tokener = json_tokener_new();
    CHECK(tokener);
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);
    struct json_object *json = json_tokener_parse_ex(tokener, text, -1);
    enum json_tokener_error error = json_tokener_get_error(tokener);
    size_t line_number = line_number_at(text, json_tokener_get_parse_end(tokener));
    json_tokener_free(tokener);
    if (is_container(json))
        return json;
    json_object_put(json);
    problem_set(problem, "%s:%zu: not JSON that ssdlab wrote: %s", name, line_number,
                error == json_tokener_success ? "a lone value" : json_tokener_error_desc(error));
    return NULL;
}

struct json_object *json_read(const char *path, struct problem *problem)
{
    struct text_reader *reader = text_open(path, problem);
    char *text = reader ? text_read_whole(reader, JSON_MAX_FILE_BYTES, problem) : NULL;
    struct json_object *json = text ? json_parse(path, text_trim(text), problem) : NULL;
    free(text);
    text_close(reader);
    return json;
}

static bool holds_containers(struct json_object *json)
{
    for (size_t i = 0; i < json_length(json); i++)
        if (is_container(json_object_array_get_idx(json, i)))
            return true;
    if (json_object_is_type(json, json_type_object)) {
        struct json_object_iter member;
        json_object_object_foreachC(json, member)
        {
            if (is_container(member.val))
                return true;
        }
    }
    return false;
}

static void print_on_one_line(FILE *stream, struct json_object *json)
{
    const char *text = json_object_to_json_string_ext(json, JSON_C_TO_STRING_SPACED |
                                                                JSON_C_TO_STRING_NOSLASHESCAPE);
    CHECK(text);
    fputs(text, stream);
}

static void print_key(FILE *stream, const char *key)
{
    struct json_object *string = json_object_new_string(key);
    CHECK(string);
    print_on_one_line(stream, string);
    fputs(": ", stream);
    json_object_put(string);
}

// Prints an object with a member on each line, but keeps a table's row or an array of numbers on
// one line. json-c's own layout gives each number of a histogram a line, which buries the figures.
static void print_value(FILE *stream, struct json_object *json, int indent, bool is_row)
{
    bool is_object = json_object_is_type(json, json_type_object);
    if (!holds_containers(json) && (is_row || !is_object)) {
        print_on_one_line(stream, json);
        return;
    }
    fputc(is_object ? '{' : '[', stream);
    size_t count = 0;
    if (is_object) {
        struct json_object_iter member;
        json_object_object_foreachC(json, member)
        {
            fprintf(stream, "%s\n%*s", count++ ? "," : "", indent + 2, "");
            print_key(stream, member.key);
            print_value(stream, member.val, indent + 2, false);
        }
    }
    for (size_t i = 0; i < json_length(json); i++) {
        fprintf(stream, "%s\n%*s", i ? "," : "", indent + 2, "");
        print_value(stream, json_object_array_get_idx(json, i), indent + 2, true);
    }
    fprintf(stream, "\n%*s%c", indent, "", is_object ? '}' : ']');
}

bool json_write(struct json_object *json, const char *path, struct problem *problem)
{
    struct output_file file;
    if (!output_file_open(&file, path, problem))
        return false;
    print_value(file.stream, json, 0, false);
    fputc('\n', file.stream);
    return output_file_commit(&file, problem);
}
