// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/qemu_line.h"

#include <inttypes.h>
#include <string.h>

#include "ftl/ftl.h"
#include "hw/qemu/port_protocol.h"
#include "vm-images/job.h"

enum {
    MIB_SHIFT = 20,
    // With -icount shift=0 an instruction, and a tick of the time-stamp counter, take 1 ns.
    VIRTUAL_TSC_KHZ = 1000000,
};

static const char printed_initramfs[] = "ssdlab-initramfs.cpio";

static const char kernel_arguments[] =
    "console=ttyS0 quiet panic=-1 oops=panic nokaslr "
    // nvme-cli maps the controller's registers.
    "iomem=relaxed "
    // Emulated time is not steady enough for the kernel's checks of its clocks.
    "tsc=reliable no_timer_check "
    // What a disposable guest with no network can do without, and boots and runs faster for.
    "mitigations=off init_on_alloc=0 cryptomgr.notests audit=0 noreplace-smp lsm=capability";

static void add_option(struct words *line, const char *name, const char *value)
{
    words_add(line, "%s", name);
    words_add(line, "%s", value);
}

// QEMU ends a value at a comma, unless the comma is doubled.
static void add_property(struct words *line, const char *name, const char *value)
{
    words_extend(line, ",%s=", name);
    for (const char *comma; (comma = strchr(value, ',')); value = comma + 1)
        words_extend(line, "%.*s,,", (int)(comma - value), value);
    words_extend(line, "%s", value);
}

static void add_machine(struct words *line, const struct vm_request *request,
                        const struct vm_files *files)
{
    words_add(line, "%s", files->qemu);
    words_add(line, "-nodefaults");
    words_add(line, "-no-user-config");
    add_option(line, "-display", "none");
    add_option(line, "-L", files->bios_folder);
    add_option(line, "-accel", request->kvm ? "kvm" : "tcg");
    // The baseline of today's distributions, and a source of random numbers that -seed governs.
    add_option(line, "-cpu", request->kvm ? "host" : "Nehalem,+rdrand");
    add_option(line, "-smp", "");
    words_extend(line, "%" PRIu64, request->cpus);
    if (request->virtual_clock) {
        add_option(line, "-icount", "shift=0,sleep=off");
        add_option(line, "-rtc", "clock=vm,base=2025-01-01T00:00:00");
        add_option(line, "-seed", "");
        words_extend(line, "%" PRIu64, request->settings.seed);
    }
}

static void add_kernel_arguments(struct words *line, const struct vm_request *request)
{
    add_option(line, "-append", kernel_arguments);
    // Tell the guest the rate of its time-stamp counter. Its own measurement goes wrong on a busy
    // host, and then so does every time that it reads.
    uint64_t tsc_khz = request->virtual_clock ? VIRTUAL_TSC_KHZ : request->kvm ? 0 : host_tsc_khz();
    if (tsc_khz > 0)
        words_extend(line, " tsc_early_khz=%" PRIu64, tsc_khz);
    words_extend(line, " " JOB_IO_SCHEDULER "=%s", request->io_scheduler);
    for (size_t i = 0; i < request->kernel_arguments.count; i++)
        words_extend(line, " %s", request->kernel_arguments.items[i]);
}

// The root file system is mapped memory: a disk's I/O would follow the host's speed, and unpacking
// it from the initramfs would take seconds.
static void add_guest(struct words *line, const struct vm_request *request,
                      const struct vm_files *files)
{
    add_option(line, "-machine", "q35,nvdimm=on,sata=off,smbus=off,smm=off,i8042=off");
    add_option(line, "-m", "");
    words_extend(line, "%" PRIu64 "M,slots=1,maxmem=%" PRIu64 "M",
                 request->memory_bytes >> MIB_SHIFT,
                 (request->memory_bytes + files->root_bytes) >> MIB_SHIFT);
    add_option(line, "-object", "memory-backend-file,id=root,readonly=on");
    words_extend(line, ",size=%" PRIu64, files->root_bytes);
    add_property(line, "mem-path", files->root);
    add_option(line, "-device", "nvdimm,memdev=root,unarmed=on");
    add_option(line, "-kernel", files->kernel);
    add_kernel_arguments(line, request);
}

// Whether it is enough to pass QEMU only the settings that the user gave. They all become
// properties of the device, so their layers are lost, and that could change which of two related
// settings wins. If it would, every resolved setting is passed instead.
static bool given_settings_suffice(const struct vm_request *request)
{
    struct settings_source source = request->source;
    for (size_t i = 0; i < settings_count; i++)
        if (source.layers[i] != LAYER_DEFAULT)
            source.layers[i] = LAYER_OPTION;
    struct settings settings;
    if (!ftl_configure(&source, &settings, &(struct problem){0}))
        return false;
    for (size_t i = 0; i < settings_count; i++)
        if (strcmp(setting_format(&settings_table[i], &settings).text,
                   setting_format(&settings_table[i], &request->settings).text) != 0)
            return false;
    return true;
}

// The drives are alike, but each needs files of its own: FILE for the first, then FILE.1 and so on.
static void add_drive(struct words *line, const struct vm_request *request,
                      const struct vm_files *files, unsigned number)
{
    add_option(line, "-device", "ssdlab,id=ssd");
    if (number > 0)
        words_extend(line, "%u", number);
    bool is_brief = given_settings_suffice(request);
    const struct settings *values = is_brief ? &request->source.values : &request->settings;
    for (size_t i = 0; i < settings_count; i++) {
        const struct setting *setting = &settings_table[i];
        if (is_brief && request->source.layers[i] == LAYER_DEFAULT)
            continue;
        struct setting_text value = setting_format(setting, values);
        add_property(line, setting->name, value.text);
        if (number > 0 && strcmp(setting->name, "plugin") != 0 &&
            (setting->type == SETTING_DATA ? *values->data.path
                                           : setting->type == SETTING_PATH && *value.text))
            words_extend(line, ".%u", number);
    }
    if (request->image_path && number == 0)
        add_property(line, "image", request->image_path);
    if (request->settings.explain && request->system != SYSTEM_OWN)
        add_property(line, "guest-kernel", files->kernel);
}

static void add_own_machine(struct words *line, const struct vm_request *request)
{
    // Without graphics the BIOS, and a boot loader that relies on it, use the serial port.
    add_option(line, "-machine", "q35,graphics=off");
    add_option(line, "-m", "");
    words_extend(line, "%" PRIu64 "M", request->memory_bytes >> MIB_SHIFT);
}

static void add_system_disk(struct words *line, const struct vm_request *request)
{
    add_option(line, "-drive", "if=none,id=system");
    add_property(line, "driver", request->system_disk_is_qcow2 ? "qcow2" : "raw");
    // Not file=, which would take a colon in the name for a protocol.
    add_property(line, "file.filename", request->system_disk_path);
    add_option(line, "-device", "virtio-blk-pci,drive=system");
    if (request->system == SYSTEM_OWN)
        add_property(line, "bootindex", "0");
}

// The next serial port is standard input and output.
static void add_terminal(struct words *line, bool is_interactive)
{
    // Ctrl-C belongs to the guest's shell, and so does Ctrl-A. Ctrl-] x leaves.
    add_option(line, "-chardev", "stdio,id=terminal");
    if (is_interactive) {
        words_extend(line, ",signal=off,mux=on");
        add_option(line, "-echr", "0x1d");
    }
    add_option(line, "-serial", "chardev:terminal");
}

static void add_channels(struct words *line, const struct vm_request *request,
                         const struct qemu_channels *channels)
{
    if (request->system != SYSTEM_OWN) {
        add_option(line, "-initrd", "");
        words_extend(line, "/proc/self/fd/%d", channels->initramfs);
        add_option(line, "-serial", "");
        words_extend(line, "file:/proc/self/fd/%d", channels->console);
        if (request->reboots == 0)
            words_add(line, "-no-reboot");
    }
    if (request->system == SYSTEM_OWN || request->interactive)
        add_terminal(line, request->interactive);
    add_option(line, "-device", "ssdlab-port,id=port");
    words_extend(line, ",addr=%d,fd=%d,ask-fd=%d", PORT_PCI_SLOT, channels->port, channels->ask);
}

// With no `channels`, for a VM that the user starts.
void qemu_line_build(struct words *line, const struct vm_request *request,
                     const struct vm_files *files, const struct qemu_channels *channels)
{
    add_machine(line, request, files);
    if (request->system == SYSTEM_OWN)
        add_own_machine(line, request);
    else
        add_guest(line, request, files);
    if (channels)
        add_channels(line, request, channels);
    else
        add_terminal(line, true);
    if (!channels && request->system != SYSTEM_OWN)
        add_option(line, "-initrd", printed_initramfs);
    for (unsigned number = 0; number < request->drives; number++)
        add_drive(line, request, files, number);
    if (request->system_disk_path)
        add_system_disk(line, request);
    words_append(line, &request->qemu_arguments);
}

void qemu_line_print(FILE *stream, const struct vm_request *request, const struct vm_files *files)
{
    if (request->system != SYSTEM_OWN) {
        fputs("cat ", stream);
        words_print_quoted(stream, files->modules);
        fputc(' ', stream);
        words_print_quoted(stream, files->overlay);
        fprintf(stream, " >%s\n", printed_initramfs);
    }
    struct words line = {0};
    qemu_line_build(&line, request, files, NULL);
    for (size_t i = 0; i < line.count; i++) {
        if (i > 0)
            fputs(line.items[i][0] == '-' ? " \\\n    " : " ", stream);
        words_print_quoted(stream, line.items[i]);
    }
    fputc('\n', stream);
    words_free(&line);
}
