// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/gnuplot.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/report/html.h"
#include "tools/report/script.h"

enum {
    STREAMS = 3 // gnuplot's standard input, output and error, each a file in memory
};

static bool open_streams(FILE *streams[STREAMS], struct problem *problem)
{
    for (int i = 0; i < STREAMS; i++) {
        int descriptor = memfd_create("gnuplot", MFD_CLOEXEC);
        if (descriptor < 0)
            return problem_set(problem, "cannot run gnuplot: %s", strerror(errno));
        streams[i] = fdopen(descriptor, "w+");
        CHECK(streams[i]);
    }
    return true;
}

static char *read_all(FILE *stream)
{
    char *text = NULL;
    size_t room = 0;
    rewind(stream);
    if (getdelim(&text, &room, '\0', stream) < 0) {
        free(text);
        text = strdup("");
        CHECK(text);
    }
    return text;
}

static bool run_gnuplot(FILE *streams[STREAMS], struct problem *problem)
{
    // The user's own ~/.gnuplot would change the charts.
    char *words[] = {"gnuplot", "--default-settings", NULL};
    posix_spawn_file_actions_t actions;
    CHECK(posix_spawn_file_actions_init(&actions) == 0);
    for (int i = 0; i < STREAMS; i++)
        CHECK(posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i) == 0);
    rewind(streams[STDIN_FILENO]);
    signal(SIGCHLD, SIG_DFL);
    pid_t child;
    int error = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return problem_set(problem,
                           "cannot run gnuplot, which draws the charts: %s. On Debian: "
                           "apt install gnuplot-nox",
                           strerror(error));
    int status;
    if (waitpid(child, &status, 0) == child && status == 0)
        return true;
    char *complaint = read_all(streams[STDERR_FILENO]);
    problem_set(problem, "gnuplot failed (5.2 or later is needed): %s", complaint);
    free(complaint);
    return false;
}

static size_t match(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? strlen(start) : 0;
}

// Copies the next piece of gnuplot's picture, and returns what follows it.
static const char *copy_piece(FILE *stream, const char *at, const struct words *texts,
                              size_t number)
{
    static const char *const before_ids[] = {" id='", " id=\"", "href='#", "href=\"#", "url(#"};
    for (size_t i = 0; i < COUNT_OF(before_ids); i++) {
        if (match(at, before_ids[i])) {
            fprintf(stream, "%sc%zu-", before_ids[i], number);
            return at + strlen(before_ids[i]);
        }
    }
    size_t length = match(at, "<title>Gnuplot</title>");
    if (length) {
        html_print_element(stream, "title", texts->items[0]);
        return at + length;
    }
    if (*at == '~') {
        char *end;
        size_t token = strtoul(at + 1, &end, 10);
        if (*end == '~' && token < texts->count) {
            html_print_text(stream, texts->items[token]);
            return end + 1;
        }
    }
    if (*at != '\t')
        fputc(*at, stream);
    return at + 1;
}

static char *put_in_texts(const char *picture, const struct words *texts, size_t number,
                          struct problem *problem)
{
    const char *at = strstr(picture, "<svg");
    if (!at || !strstr(at, "</svg>")) {
        problem_set(problem, "gnuplot drew no picture");
        return NULL;
    }
    char *svg;
    size_t bytes;
    FILE *stream = open_memstream(&svg, &bytes);
    CHECK(stream);
    while (*at)
        at = copy_piece(stream, at, texts, number);
    CHECK(fclose(stream) == 0);
    return svg;
}

char *gnuplot_draw(const struct chart *chart, size_t number, struct problem *problem)
{
    FILE *streams[STREAMS] = {0};
    struct words texts = {0};
    char *svg = NULL;
    if (open_streams(streams, problem)) {
        script_print(streams[STDIN_FILENO], chart, &texts);
        if (run_gnuplot(streams, problem)) {
            char *picture = read_all(streams[STDOUT_FILENO]);
            svg = put_in_texts(picture, &texts, number, problem);
            free(picture);
        }
    }
    for (int i = 0; i < STREAMS && streams[i]; i++)
        fclose(streams[i]);
    words_free(&texts);
    return svg;
}
