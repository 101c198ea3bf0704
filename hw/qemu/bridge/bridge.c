// SPDX-License-Identifier: GPL-2.0-or-later
// The library's side of hw/qemu/bridge.h.
#include "hw/qemu/bridge.h"

#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "common/config_file.h"
#include "ftl/ftl.h"
#include "hostif/pci/function.h"
#include "hw/qemu/bridge/files/guest_files.h"
#include "hw/qemu/bridge/image.h"

_Static_assert(BRIDGE_NO_TIMER == PCI_FUNCTION_NO_TIMER,
               "the bridge passes deadlines on unchanged");

struct bridge_drive {
    struct settings_source source;     // the settings that the properties have given
    char *image_path, *kernel_path;    // or NULL
    struct guest_files *files;         // NULL unless the drive follows the guest's files
    struct bridge_host host;           // QEMU's calls, as `start` was given them
    struct ftl *ftl;                   // both NULL unless the drive runs
    struct pci_function *function;     // the NVMe controller in front of the FTL
    struct setting_text value;         // what `get` last returned
    struct problem problem;            // the reason for the last failure
    struct bridge_drive *next_running; // in the list `running_drives`
};

static struct bridge_drive *running_drives;

// The properties that are not settings: a name, and its help.
static const char *const extra_properties[][2] = {
    {"config", "An INI file of settings, which other properties override."},
    {"image", "A raw disk image that is written to the drive before the VM starts."},
    {"guest-kernel", "The vmlinux that the guest boots, so that explain=on can tell its files."},
};

static bool describe_property(size_t index, const char **name, const char **help)
{
    if (index < settings_count) {
        *name = settings_table[index].name;
        *help = settings_table[index].help;
        return true;
    }
    index -= settings_count;
    if (index >= COUNT_OF(extra_properties))
        return false;
    *name = extra_properties[index][0];
    *help = extra_properties[index][1];
    return true;
}

static struct bridge_drive *drive_create(void)
{
    struct bridge_drive *drive = calloc(1, sizeof *drive);
    CHECK(drive);
    return drive;
}

// Two properties are paths of the device's own, and not settings of the drive.
static bool is_path_property(const char *name)
{
    return strcmp(name, "image") == 0 || strcmp(name, "guest-kernel") == 0;
}

// Where the drive keeps one of those two.
static char **path_property(struct bridge_drive *drive, const char *name)
{
    return strcmp(name, "image") == 0 ? &drive->image_path : &drive->kernel_path;
}

static bool drive_set(struct bridge_drive *drive, const char *name, const char *value)
{
    if (strcmp(name, "config") == 0)
        return config_file_load(value, &drive->source, &drive->problem);
    if (!is_path_property(name))
        return settings_source_set(&drive->source, LAYER_OPTION, name, value, &drive->problem);
    char **path = path_property(drive, name);
    free(*path);
    *path = check_memory(strdup(value));
    return true;
}

static const char *drive_get(struct bridge_drive *drive, const char *name)
{
    if (is_path_property(name) && *path_property(drive, name))
        return *path_property(drive, name);
    const struct setting *setting = setting_find(name, &drive->problem);
    if (!setting)
        return "";
    if (!drive->ftl && settings_source_layer(&drive->source, name) == LAYER_DEFAULT)
        return setting->initial;
    drive->value =
        setting_format(setting, drive->ftl ? ftl_settings(drive->ftl) : &drive->source.values);
    return drive->value.text;
}

static const char *drive_problem(const struct bridge_drive *drive)
{
    return drive->problem.text;
}

static bool report_progress(void *context, uint64_t done_bytes, uint64_t total_bytes)
{
    struct bridge_drive *drive = context;
    drive->host.progress(drive->host.context, done_bytes, total_bytes);
    return true;
}

static void report_warning(void *context, const char *message)
{
    struct bridge_drive *drive = context;
    drive->host.warn(drive->host.context, message);
}

static bool open_firmware(struct bridge_drive *drive)
{
    struct problem *problem = &drive->problem;
    struct settings settings;
    struct ftl_hooks hooks = {drive, .progress = report_progress, .notify = report_warning};
    if (!ftl_configure(&drive->source, &settings, problem) ||
        (drive->image_path && !image_check(drive->image_path, &settings, problem)))
        return false;
    drive->ftl = ftl_open(&settings, &hooks, problem);
    if (!drive->ftl || !drive->image_path)
        return drive->ftl != NULL;
    uint64_t idle_ns;
    if (!image_load(drive->image_path, drive->ftl, &hooks, &idle_ns, problem))
        return false;
    drive->host.lead_clock(drive->host.context, idle_ns);
    return true;
}

// The lowest number from `instance` on that no running drive has. The number makes a drive's
// identifiers, and Linux refuses a drive whose identifiers are those of another.
static unsigned first_free_instance(unsigned instance)
{
    for (const struct bridge_drive *other = running_drives; other;) {
        bool is_taken = pci_function_instance(other->function) == instance;
        instance += is_taken;
        other = is_taken ? running_drives : other->next_running;
    }
    return instance;
}

static void join_running_drives(struct bridge_drive *drive)
{
    unsigned own = pci_function_instance(drive->function), instance = first_free_instance(own);
    if (instance != own) {
        pci_function_borrow_instance(drive->function, instance);
        drive->host.warn(drive->host.context,
                         "another drive has this saved drive's serial number and UUID, so it "
                         "takes others until it is unplugged");
    }
    drive->next_running = running_drives;
    running_drives = drive;
}

// With explain=on, starts to attribute writes to the guest's files. The rest of an explanation does
// not need that, so a failure is only a warning.
static void follow_files(struct bridge_drive *drive, const struct pci_machine *calls)
{
    const struct settings *settings = ftl_settings(drive->ftl);
    if (!settings->explain || !drive->kernel_path)
        return;
    struct problem problem;
    drive->files =
        guest_files_follow(drive->kernel_path, drive->ftl, drive->function, calls, &problem);
    if (drive->files)
        return;
    problem_prefix(&problem, "explain: no kinds of file will be known, since ");
    drive->host.warn(drive->host.context, problem.text);
}

static bool drive_start(struct bridge_drive *drive, unsigned instance,
                        const struct bridge_host *host)
{
    drive->host = *host;
    struct pci_machine calls = {
        .context = host->context,
        .dma_read = host->dma_read,
        .dma_write = host->dma_write,
        .send_message = host->send_message,
        .set_pin = host->set_pin,
        .now_ns = host->now_ns,
        .set_timer = host->set_timer,
        .warn = host->warn,
    };
    if (open_firmware(drive))
        drive->function =
            pci_function_create(drive->ftl, first_free_instance(instance), &calls, &drive->problem);
    if (drive->function) {
        join_running_drives(drive);
        follow_files(drive, &calls);
        return true;
    }
    if (drive->ftl)
        ftl_abandon(drive->ftl);
    drive->ftl = NULL;
    return false;
}

static bool drive_stop(struct bridge_drive *drive)
{
    struct bridge_drive **link = &running_drives;
    while (*link && *link != drive)
        link = &(*link)->next_running;
    if (*link)
        *link = drive->next_running;
    pci_function_destroy(drive->function);
    bool closed = !drive->ftl || ftl_close(drive->ftl, &drive->problem);
    guest_files_free(drive->files);
    drive->files = NULL;
    drive->function = NULL;
    drive->ftl = NULL;
    return closed;
}

static void drive_free(struct bridge_drive *drive)
{
    CHECK(!drive->ftl);
    free(drive->image_path);
    free(drive->kernel_path);
    free(drive);
}

static uint64_t drive_read(struct bridge_drive *drive, uint64_t offset, unsigned bytes)
{
    return pci_function_read(drive->function, offset, bytes);
}

static void drive_write(struct bridge_drive *drive, uint64_t offset, uint64_t value, unsigned bytes)
{
    pci_function_write(drive->function, offset, value, bytes);
}

static void drive_timer_expired(struct bridge_drive *drive)
{
    pci_function_timer_expired(drive->function);
}

static uint32_t drive_outstanding(const struct bridge_drive *drive)
{
    return pci_function_outstanding(drive->function);
}

static uint64_t drive_shadowed_queues(const struct bridge_drive *drive)
{
    return pci_function_shadowed_queues(drive->function);
}

static bool drive_poll(struct bridge_drive *drive, bool ask_to_ring)
{
    return pci_function_poll(drive->function, ask_to_ring);
}

static void drive_set_msix(struct bridge_drive *drive, bool enabled)
{
    pci_function_set_msix(drive->function, enabled);
}

static void drive_reset(struct bridge_drive *drive)
{
    pci_function_reset(drive->function);
}

static void drive_cut_power(struct bridge_drive *drive)
{
    pci_function_cut_power(drive->function);
}

static void drive_interrupt_power(struct bridge_drive *drive)
{
    pci_function_interrupt_power(drive->function);
}

static size_t drive_read_log(struct bridge_drive *drive, uint8_t id, void *to, size_t capacity)
{
    return pci_function_read_log(drive->function, id, to, capacity);
}

static uint64_t drive_marks(const struct bridge_drive *drive)
{
    return ftl_settings(drive->ftl)->explain ? pci_function_counter_reads(drive->function) : 0;
}

const struct bridge ssdlab_bridge = {
    .version = BRIDGE_VERSION,
    .pci_vendor = CONTROLLER_PCI_VENDOR,
    .pci_subsystem_vendor = CONTROLLER_PCI_SUBSYSTEM_VENDOR,
    .register_bytes = PCI_FUNCTION_BAR_BYTES,
    .vectors = PCI_FUNCTION_VECTORS,
    .property = describe_property,
    .create = drive_create,
    .set = drive_set,
    .start = drive_start,
    .stop = drive_stop,
    .free = drive_free,
    .get = drive_get,
    .problem = drive_problem,
    .read = drive_read,
    .write = drive_write,
    .timer_expired = drive_timer_expired,
    .outstanding = drive_outstanding,
    .shadowed_queues = drive_shadowed_queues,
    .doorbell_offset = pci_function_doorbell_offset,
    .poll = drive_poll,
    .set_msix = drive_set_msix,
    .reset = drive_reset,
    .cut_power = drive_cut_power,
    .interrupt_power = drive_interrupt_power,
    .read_log = drive_read_log,
    .marks = drive_marks,
};
