// SPDX-License-Identifier: GPL-2.0-or-later
// -device ssdlab: the PCI function around the drive of bridge.h, which engine.h runs.
#include "qemu/osdep.h"

#include <dlfcn.h>

#include "hw/pci/msix.h"
#include "hw/pci/pcie.h"
#include "hw/qdev-properties.h"
#include "migration/blocker.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qemu/error-report.h"
#include "qemu/module.h"
#include "qemu/timer.h"

#include "hw/qemu/bridge.h"
#include "hw/qemu/compat.h"
#include "hw/qemu/engine.h"
#include "hw/qemu/port.h"
#include "hw/qemu/worker.h"

#define TYPE_SSDLAB "ssdlab"
OBJECT_DECLARE_SIMPLE_TYPE(Ssdlab, SSDLAB)

enum {
    PCI_DEVICE_SSDLAB = 0x5344,
    PCI_INTERFACE_NVME = 2, // the programming interface in PCI's class code
    MSIX_BAR = 4,
    EXPRESS_CAPABILITY_OFFSET = 0x80, // in PCI configuration space
    POWER_CAPABILITY_OFFSET = 0x60,
    COUNTERS_INTERVAL_MS = 400, // between two PORT_COUNTERS frames, by the host's clock
};

struct Ssdlab {
    PCIDevice parent;           // QEMU's objects start with their parent's struct
    MemoryRegion registers;     // BAR 0
    struct engine engine;       // serves the guest's queues
    struct bridge_drive *drive; // NULL if the library could not be loaded
    bool running;               // the drive has been started, and not yet stopped
    Error *migration_blocker;   // makes QEMU refuse migration and savevm
    Notifier exit_listener;     // stops and saves the drive when QEMU exits

    SsdlabPort *port;         // NULL except under `ssdlab vm`
    unsigned number;          // among the drives of this VM, from 0
    Notifier port_listener;   // hears of each frame that passes through the port
    int64_t next_counters_ms; // when the next PORT_COUNTERS frame is due
    uint64_t marks;           // the bridge's count of marks when the last PORT_MARK was sent
};

// Set once, in class_init. If the library cannot be loaded, `bridge` is NULL and `bridge_problem`
// says why.
static const struct bridge *bridge;
static char *bridge_problem;

// The library is in the folder above the executable's, built or installed.
static void load_bridge(void)
{
    g_autofree char *executable = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = g_path_get_dirname(executable ? executable : ".");
    g_autofree char *path = g_build_filename(folder, "..", BRIDGE_LIBRARY, NULL);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const struct bridge *found = library ? dlsym(library, BRIDGE_SYMBOL) : NULL;
    if (!found)
        bridge_problem = g_strdup_printf("cannot load the drive: %s", dlerror());
    else if (found->version != BRIDGE_VERSION)
        bridge_problem = g_strdup_printf("%s does not match this QEMU: run 'make vm'", path);
    else
        bridge = found;
}

// What the drive tells the user.

static void host_warn(void *context G_GNUC_UNUSED, const char *message)
{
    warn_report("%s", message);
}

static void host_progress(void *context, uint64_t done_bytes, uint64_t total_bytes)
{
    Ssdlab *ssd = container_of(context, Ssdlab, engine);
    uint64_t payload[] = {cpu_to_le64(done_bytes), cpu_to_le64(total_bytes)};
    ssdlab_port_send(ssd->port, ssd->number, PORT_PREPARING, payload, sizeof payload);
}

// What `ssdlab vm` hears of the drive.

// Sends the first `count` log pages from PORT_FIRST_PAGE, in one frame.
static void send_pages(Ssdlab *ssd, enum port_kind kind, unsigned count)
{
    if (!ssd->port)
        return;
    uint32_t bytes = port_page_offset(PORT_FIRST_PAGE + count);
    g_autofree uint8_t *pages = g_malloc0(bytes);
    engine_enter(&ssd->engine);
    for (unsigned id = PORT_FIRST_PAGE; id < PORT_FIRST_PAGE + count; id++)
        bridge->read_log(ssd->drive, id, pages + port_page_offset(id),
                         port_page_offset(id + 1) - port_page_offset(id));
    engine_leave(&ssd->engine);
    ssdlab_port_send(ssd->port, ssd->number, kind, pages, bytes);
}

static void send_mark_if_due(Ssdlab *ssd)
{
    engine_enter(&ssd->engine);
    uint64_t marks = bridge->marks(ssd->drive);
    engine_leave(&ssd->engine);
    if (marks != ssd->marks)
        send_pages(ssd, PORT_MARK, PORT_PAGE_COUNT);
    ssd->marks = marks;
}

// What the guest does to the function.

static uint64_t read_register(void *opaque, hwaddr offset, unsigned bytes)
{
    Ssdlab *ssd = opaque;
    if (!ssd->running)
        return UINT64_MAX;
    engine_enter(&ssd->engine);
    uint64_t value = bridge->read(ssd->drive, offset, bytes);
    engine_leave(&ssd->engine);
    return value;
}

static void write_register(void *opaque, hwaddr offset, uint64_t value, unsigned bytes)
{
    Ssdlab *ssd = opaque;
    if (!ssd->running)
        return;
    engine_write(&ssd->engine, offset, value, bytes);
    // Only an admin command can read the counters, so look for a mark after the admin queue's
    // doorbell.
    if (offset == bridge->doorbell_offset(0))
        send_mark_if_due(ssd);
}

static const MemoryRegionOps register_ops = {
    .read = read_register,
    .write = write_register,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = {.min_access_size = 1, .max_access_size = 8},
    .impl = {.min_access_size = 1, .max_access_size = 8},
};

static void write_config(PCIDevice *pci, uint32_t address, uint32_t value, int bytes)
{
    Ssdlab *ssd = SSDLAB(pci);
    pci_default_write_config(pci, address, value, bytes);
    pcie_cap_flr_write_config(pci, address, value, bytes);
    if (!ssd->running)
        return;
    engine_enter(&ssd->engine);
    bridge->set_msix(ssd->drive, msix_enabled(pci));
    engine_leave(&ssd->engine);
}

static void call_drive(Ssdlab *ssd, void (*call)(struct bridge_drive *drive))
{
    engine_enter(&ssd->engine);
    call(ssd->drive);
    engine_leave(&ssd->engine);
}

static void reset(DeviceState *device)
{
    Ssdlab *ssd = SSDLAB(device);
    if (ssd->running)
        call_drive(ssd, bridge->reset);
}

// What the port tells the drive.

static void hear_port(Notifier *listener, void *data)
{
    Ssdlab *ssd = container_of(listener, Ssdlab, port_listener);
    enum port_kind kind = *(enum port_kind *)data;
    int64_t now_ms = qemu_clock_get_ms(QEMU_CLOCK_REALTIME);
    if (kind == PORT_START || kind == PORT_EXIT) {
        send_pages(ssd, PORT_PAGES, PORT_PAGE_COUNT);
    } else if (kind == PORT_HEARTBEAT && now_ms >= ssd->next_counters_ms) {
        ssd->next_counters_ms = now_ms + COUNTERS_INTERVAL_MS;
        send_pages(ssd, PORT_COUNTERS, 1);
    } else if (kind == PORT_LIVE) {
        send_pages(ssd, PORT_LIVE, PORT_PAGE_COUNT);
    } else if (kind == PORT_POWER_CUT) {
        call_drive(ssd, bridge->cut_power);
        qemu_system_reset_request(SHUTDOWN_CAUSE_GUEST_RESET);
    }
}

// The function's life.

static bool stop_drive(Ssdlab *ssd)
{
    engine_stop(&ssd->engine);
    send_pages(ssd, PORT_PAGES, PORT_PAGE_COUNT);
    if (ssd->port)
        notifier_remove(&ssd->port_listener);
    qemu_remove_exit_notifier(&ssd->exit_listener);
    ssd->running = false;
    bool stopped = bridge->stop(ssd->drive);
    if (!stopped)
        error_report("%s", bridge->problem(ssd->drive));
    return stopped;
}

static unsigned running_drives;
static bool save_failed;

// QEMU does not unrealize its devices when it exits.
static void hear_exit(Notifier *listener, void *data G_GNUC_UNUSED)
{
    save_failed |= !stop_drive(container_of(listener, Ssdlab, exit_listener));
    // This runs inside exit(), so there is no other way to change the status.
    if (--running_drives == 0 && save_failed)
        _exit(EXIT_FAILURE);
}

static bool start_drive(Ssdlab *ssd, Error **errp)
{
    static unsigned instances;
    struct bridge_host host;
    // Every drive reports to the port, so that one added with --qemu-arg gets a result too.
    if (!ssd->port)
        ssd->port = SSDLAB_PORT(object_resolve_path_type("", TYPE_SSDLAB_PORT, NULL));
    ssd->number = instances;
    if (ssd->port && instances == PORT_MOST_DRIVES) {
        error_setg(errp, "'ssdlab vm' follows at most %d drives", PORT_MOST_DRIVES);
        return false;
    }
    if (!engine_prepare(&ssd->engine, &host, errp))
        return false;
    host.warn = host_warn;
    host.progress = host_progress;
    if (!bridge->start(ssd->drive, instances, &host)) {
        error_setg(errp, "%s", bridge->problem(ssd->drive));
        return false;
    }
    instances++;
    running_drives++;
    ssd->running = true;
    engine_start(&ssd->engine, bridge, ssd->drive);
    worker_start(&ssd->engine);
    ssd->exit_listener.notify = hear_exit;
    qemu_add_exit_notifier(&ssd->exit_listener);
    ssd->port_listener.notify = hear_port;
    if (ssd->port)
        ssdlab_port_listen(ssd->port, &ssd->port_listener);
    send_pages(ssd, PORT_PAGES, PORT_PAGE_COUNT);
    ssdlab_port_send(ssd->port, ssd->number, PORT_READY, NULL, 0);
    return true;
}

// The states D0 and D3hot. The drive draws no modelled power, so it keeps all that it has in both.
static void add_power_management(PCIDevice *pci)
{
    int at = pci_add_capability(pci, PCI_CAP_ID_PM, POWER_CAPABILITY_OFFSET, PCI_PM_SIZEOF,
                                &error_abort);
    pci_set_word(pci->config + at + PCI_PM_PMC, PCI_PM_CAP_VER_1_2);
    pci_set_word(pci->config + at + PCI_PM_CTRL, PCI_PM_CTRL_NO_SOFT_RESET);
    pci_set_word(pci->wmask + at + PCI_PM_CTRL, PCI_PM_CTRL_STATE_MASK);
}

static bool add_function(Ssdlab *ssd, Error **errp)
{
    PCIDevice *pci = PCI_DEVICE(ssd);
    if (msix_init_exclusive_bar(pci, bridge->vectors, MSIX_BAR, errp) < 0)
        return false;
    for (unsigned vector = 0; vector < bridge->vectors; vector++)
        msix_vector_use(pci, vector);
    pci_config_set_prog_interface(pci->config, PCI_INTERFACE_NVME);
    pci_config_set_interrupt_pin(pci->config, 1);
    pcie_endpoint_cap_init(pci, EXPRESS_CAPABILITY_OFFSET);
    pcie_cap_flr_init(pci);
    add_power_management(pci);
    memory_region_init_io(&ssd->registers, OBJECT(ssd), &register_ops, ssd, TYPE_SSDLAB,
                          bridge->register_bytes);
    pci_register_bar(pci, 0, PCI_BASE_ADDRESS_SPACE_MEMORY | PCI_BASE_ADDRESS_MEM_TYPE_64,
                     &ssd->registers);
    return true;
}

static void remove_function(Ssdlab *ssd)
{
    PCIDevice *pci = PCI_DEVICE(ssd);
    pcie_cap_exit(pci);
    msix_unuse_all_vectors(pci);
    msix_uninit_exclusive_bar(pci);
}

static void realize(PCIDevice *pci, Error **errp)
{
    Ssdlab *ssd = SSDLAB(pci);
    if (!bridge) {
        error_setg(errp, "%s", bridge_problem);
        return;
    }
    error_setg(&ssd->migration_blocker,
               "an ssdlab drive cannot be migrated or snapshotted: its NAND is not part of the "
               "VM's state; keep the drive with state=FILE");
    if (compat_block_migration(&ssd->migration_blocker, errp) < 0)
        return;
    if (add_function(ssd, errp)) {
        if (start_drive(ssd, errp))
            return;
        remove_function(ssd);
    }
    compat_allow_migration(&ssd->migration_blocker);
}

static void unrealize(PCIDevice *pci)
{
    Ssdlab *ssd = SSDLAB(pci);
    stop_drive(ssd);
    running_drives--;
    engine_detach(&ssd->engine);
    remove_function(ssd);
    compat_allow_migration(&ssd->migration_blocker);
}

// Properties. Each is text, so that it reads as it does on ssdlab's command line.

static void get_property(Object *object, Visitor *visitor, const char *name, void *opaque,
                         Error **errp)
{
    g_autofree char *value = g_strdup(bridge->get(SSDLAB(object)->drive, opaque));
    visit_type_str(visitor, name, &value, errp);
}

static void set_property(Object *object, Visitor *visitor, const char *name, void *opaque,
                         Error **errp)
{
    Ssdlab *ssd = SSDLAB(object);
    g_autofree char *value = NULL;
    if (ssd->running)
        error_setg(errp, "%s cannot change while the drive runs", name);
    else if (visit_type_str(visitor, name, &value, errp) && !bridge->set(ssd->drive, opaque, value))
        error_setg(errp, "%s", bridge->problem(ssd->drive));
}

static void set_power_cut(Object *object, bool cut, Error **errp)
{
    Ssdlab *ssd = SSDLAB(object);
    if (!ssd->running)
        error_setg(errp, "power-cut is for qom-set, on a running drive");
    else if (cut)
        call_drive(ssd, bridge->interrupt_power);
}

static char *get_service(Object *object, Error **errp G_GNUC_UNUSED)
{
    return g_strdup(engine_service_name(&SSDLAB(object)->engine));
}

static void set_service(Object *object, const char *name, Error **errp)
{
    Ssdlab *ssd = SSDLAB(object);
    if (ssd->running)
        error_setg(errp, "x-service cannot change while the drive runs");
    else
        engine_set_service(&ssd->engine, name, errp);
}

static void add_properties(ObjectClass *class)
{
    const char *name;
    const char *help;
    for (size_t i = 0; bridge->property(i, &name, &help); i++) {
        object_class_property_add(class, name, "str", get_property, set_property, NULL,
                                  (void *)name);
        object_class_property_set_description(class, name, help);
    }
    object_class_property_add_bool(class, "power-cut", NULL, set_power_cut);
    object_class_property_set_description(class, "power-cut",
                                          "Set it with qom-set to cut the drive's power.");
    object_class_property_add_str(class, "x-service", get_service, set_service);
    object_class_property_set_description(
        class, "x-service", "How the queues are served: auto, inline, thread, batch or ioeventfd.");
    // The link holds no reference: the port cannot be unplugged, so it outlives every drive.
    object_class_property_add_link(class, "x-port", TYPE_SSDLAB_PORT, offsetof(Ssdlab, port),
                                   qdev_prop_allow_set_link_before_realize, 0);
}

static void instance_init(Object *object)
{
    Ssdlab *ssd = SSDLAB(object);
    engine_init(&ssd->engine, PCI_DEVICE(ssd), &ssd->registers);
    if (bridge)
        ssd->drive = bridge->create();
    else                                    // or QEMU's error would blame the first property
        error_report("%s", bridge_problem); // or the first property would be blamed
}

static void instance_finalize(Object *object)
{
    engine_finalize(&SSDLAB(object)->engine);
    if (bridge)
        bridge->free(SSDLAB(object)->drive);
}

static void class_init(ObjectClass *class, CompatClassData *data G_GNUC_UNUSED)
{
    DeviceClass *device = DEVICE_CLASS(class);
    device->desc = "Emulated NVMe SSD with a NAND array and an FTL";
    compat_set_reset(device, reset);
    set_bit(DEVICE_CATEGORY_STORAGE, device->categories);

    PCIDeviceClass *pci = PCI_DEVICE_CLASS(class);
    pci->realize = realize;
    pci->exit = unrealize;
    pci->config_write = write_config;
    pci->class_id = PCI_CLASS_STORAGE_EXPRESS;
    pci->device_id = PCI_DEVICE_SSDLAB;

    load_bridge();
    if (!bridge)
        return;
    pci->vendor_id = bridge->pci_vendor;
    pci->subsystem_vendor_id = bridge->pci_subsystem_vendor;
    pci->subsystem_id = PCI_SUBDEVICE_ID_QEMU;
    add_properties(class);
}

static const TypeInfo types[] = {{
    .name = TYPE_SSDLAB,
    .parent = TYPE_PCI_DEVICE,
    .instance_size = sizeof(Ssdlab),
    .instance_init = instance_init,
    .instance_finalize = instance_finalize,
    .class_init = class_init,
    .interfaces = (InterfaceInfo[]){{INTERFACE_PCIE_DEVICE}, {0}},
}};

DEFINE_TYPES(types)
