// SPDX-License-Identifier: GPL-2.0-or-later
// State files. The input damages the body of a real one, and the checksums are then made good, as
// someone crafting a file would. A drive that loads must work like any other.
#include "common/zoning.h"
#include "tests/fuzz/fuzz.h"

#include <unistd.h>

#include "common/random.h"
#include "tests/state_seal.h"

enum {
    FILE_BYTES_MOST = 256 * 1024
};

static const char *const drives[][4][2] = {
    {{"placement", "dwf"}, {"data", "ram"}, {"power-loss-protection", "off"}},
    {{"placement", "partitions"}, {"partitions", "3"}, {"gc", "d-choices"}},
    {{"placement", "plan"}, {"gc", "cost-benefit"}, {"wear-leveling", "static"}},
    {{"placement", "autostream"}, {"streams", "2"}, {"gc", "fifo"}, {"read-cache", "32K"}},
    {{"placement", "sepbit"}, {"wear-leveling", "ban"}, {"bad-blocks", "2%"}},
    {{"placement", "dac"}, {"gc-unit", "block"}, {"program-failures", "0.1%"}},
    {{"placement", "midas"}},
    {{"cell", "tlc"}, {"gc-background", "0.5"}, {"gc-idle-time", "0"}},
    {{"cell", "mlc"}, {"slc-cache", "64K"}, {"slc-static", "4K"}},
    {{"mapping", "dftl"}},
    {{"mapping", "hybrid"}},
    {{"fdp", "on"}, {"fdp-handles", "2"}, {"fdp-isolation", "persistent"}},
    {{"zoned", "on"}, {"zone-size", "32K"}, {"zones-active", "3"}, {"conventional-size", "64K"}},
};

struct file {
    size_t size;
    uint8_t bytes[FILE_BYTES_MOST];
};

static void option_set(struct settings_source *source, const char *name, const char *value)
{
    struct problem problem;

    CHECK(settings_source_set(source, LAYER_OPTION, name, value, &problem));
}

// Mostly zeros, which take no room in the file and so no share of the damage.
static bool piece_fill(void *context, uint64_t position, void *bytes, size_t length)
{
    (void)position;
    memset(bytes, random_below(context, 200) == 0, length);
    return true;
}

static void zone_exercise(struct ftl *ftl, struct ftl_request request, struct random *random)
{
    struct zoning zoning = zoning_of(ftl_settings(ftl));
    request.offset_bytes = zoning_start(&zoning, random_below(random, min_u64(zoning.count, 6)));
    request.is_append = random_below(random, 4) > 0;
    request.kind = request.is_append ? FTL_WRITE : FTL_ZONE_OPEN + random_below(random, 6);
    request.transfer = NULL;
    if (ftl_submit(ftl, &request).completion_ns == FTL_PENDING)
        CHECK(ftl_advance(ftl, FTL_PENDING, &(struct ftl_completion){0}));
}

static void drive_exercise(struct ftl *ftl, unsigned requests)
{
    const struct settings *settings = ftl_settings(ftl);
    uint64_t sectors = zoning_of(settings).conventional_bytes / 512;
    struct random random = random_make(1, "requests");
    struct ftl_request request = {.transfer = piece_fill, .context = &random};

    for (unsigned i = 0; i < requests && sectors > 16; i++) {
        request.offset_bytes = random_below(&random, sectors - 16) * 512;
        request.length_bytes = (1 + random_below(&random, 16)) * 512;
        request.transfer = i % 8 < 6 ? piece_fill : NULL;
        request.stream = settings->fdp ? i % 3 : 0;
        struct ftl_result result = (i % 8 < 6    ? ftl_write
                                    : i % 8 == 6 ? ftl_read
                                                 : ftl_trim)(ftl, &request);
        request.arrival_ns = result.completion_ns;
        if (settings->zoned)
            zone_exercise(ftl, request, &random);
    }
}

static void file_make(struct file *file, const char *const options[4][2])
{
    struct settings_source source = fuzz_small_drive();
    struct settings settings;
    struct problem problem;
    char folder[] = P_tmpdir "/ssdlab-fuzz.XXXXXX", path[sizeof(folder) + 8];

    CHECK(mkdtemp(folder) != NULL);
    snprintf(path, sizeof(path), "%s/state", folder);
    option_set(&source, "state", path);
    option_set(&source, "data", "none");
    option_set(&source, "blocks-per-plane", "40");
    option_set(&source, "pages-per-block", "2");
    option_set(&source, "spare", "60%");
    for (unsigned i = 0; i < 4 && options[i][0] != NULL; i++)
        option_set(&source, options[i][0], options[i][1]);
    CHECK(ftl_configure(&source, &settings, &problem));
    struct ftl *ftl = ftl_open(&settings, &(struct ftl_hooks){0}, &problem);
    CHECK(ftl != NULL);
    drive_exercise(ftl, 600);
    CHECK(ftl_close(ftl, &problem));

    FILE *stream = fopen(path, "re");
    CHECK(stream != NULL);
    file->size = fread(file->bytes, 1, sizeof(file->bytes), stream);
    CHECK(feof(stream) && fclose(stream) == 0 && unlink(path) == 0 && rmdir(folder) == 0);
}

// Writes the file with true checksums, and returns its path.
static const char *file_seal(struct file *file)
{
    state_seal(file->bytes, file->size);
    return fuzz_file(file->bytes, file->size);
}

// Whether the file loaded.
static bool file_check(const char *path)
{
    static struct drive_stats stats;
    struct settings_source source = {0};
    struct settings settings;
    struct problem problem = {0};

    option_set(&source, "state", path);
    option_set(&source, "state-save", "off");
    // A damaged header may describe a drive that is valid but takes long to make.
    if (!fuzz_succeeded(ftl_configure(&source, &settings, &problem), &problem) ||
        settings_raw_bytes(&settings) > 64 << 20)
        return false;
    struct ftl *ftl = ftl_open(&settings, &(struct ftl_hooks){0}, &problem);
    if (!fuzz_succeeded(ftl != NULL, &problem))
        return false;
    drive_exercise(ftl, 200);
    ftl_stats(ftl, 0, &stats);
    ftl_power_cycle(ftl, 0);
    drive_exercise(ftl, 50);
    CHECK(ftl_verify(ftl, &problem));
    CHECK(ftl_close(ftl, &problem));
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct file sound[COUNT_OF(drives)], damaged;
    struct input input = {data, size};
    uint64_t form = input_take(&input, 1), drive = form % COUNT_OF(drives);

    if (sound[drive].size == 0) {
        file_make(&sound[drive], drives[drive]);
        CHECK(file_check(file_seal(&sound[drive])));
    }
    memcpy(&damaged, &sound[drive], offsetof(struct file, bytes) + sound[drive].size);
    if (form >= 0xf8)
        damaged.size -= input_take(&input, 2) %
                        (damaged.size - state_body_offset(damaged.bytes) - STATE_CHECKSUM_BYTES);
    input_patch(&input, damaged.bytes, damaged.size);
    file_check(file_seal(&damaged));
    return 0;
}
