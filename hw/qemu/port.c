// SPDX-License-Identifier: GPL-2.0-or-later
#include "qemu/osdep.h"

#include "qapi/error.h"
#include "qemu/main-loop.h"
#include "qemu/module.h"

#include "hw/qemu/compat.h"
#include "hw/qemu/port.h"

struct SsdlabPort {
    PCIDevice parent;       // QEMU's objects start with their parent's struct
    MemoryRegion registers; // BAR 0
    MemoryRegion buffer;    // BAR 1, where the guest puts a frame's payload
    NotifierList listeners; // the drives, which are told of each frame
    uint32_t fd;            // the pipe that frames are written to
    uint32_t ask_fd;        // the pipe on which `ssdlab vm` asks for PORT_LIVE; 0 if there is none
    uint32_t boots; // PORT_BOOT frames so far; a reset keeps it, so the guest can count its boots
};

void ssdlab_port_send(SsdlabPort *port, unsigned drive, enum port_kind kind, const void *payload,
                      uint32_t bytes)
{
    if (!port)
        return;
    uint32_t header = cpu_to_le32(port_header_of_drive(drive, kind, bytes));
    // With the reader gone, nobody is left to end this VM.
    if (qemu_write_full((int)port->fd, &header, sizeof header) != sizeof header ||
        qemu_write_full((int)port->fd, payload, bytes) != bytes)
        qemu_system_shutdown_request(SHUTDOWN_CAUSE_HOST_SIGNAL);
}

void ssdlab_port_listen(SsdlabPort *port, Notifier *listener)
{
    notifier_list_add(&port->listeners, listener);
}

static uint64_t read_register(void *opaque, hwaddr offset, unsigned bytes G_GNUC_UNUSED)
{
    SsdlabPort *port = opaque;
    return offset == PORT_REGISTER_BOOTS ? port->boots : 0;
}

static void write_register(void *opaque, hwaddr offset, uint64_t value,
                           unsigned bytes G_GNUC_UNUSED)
{
    SsdlabPort *port = opaque;
    enum port_kind kind = port_header_kind(value);
    uint32_t payload_bytes = port_header_bytes(value);
    if (offset != PORT_REGISTER_DOORBELL || kind >= PORT_GUEST_KINDS ||
        payload_bytes > PORT_BUFFER_BYTES)
        return;
    if (kind == PORT_BOOT)
        port->boots++;
    notifier_list_notify(&port->listeners, &kind);
    ssdlab_port_send(port, 0, kind, memory_region_get_ram_ptr(&port->buffer), payload_bytes);
}

// This runs in QEMU's main loop, so the guest sees nothing of it.
static void hear_ask(void *opaque)
{
    SsdlabPort *port = opaque;
    enum port_kind kind = PORT_LIVE;
    char asks[64];
    ssize_t count = read((int)port->ask_fd, asks, sizeof asks);
    if (count > 0)
        notifier_list_notify(&port->listeners, &kind);
    else if (count == 0 || errno != EINTR)
        qemu_set_fd_handler((int)port->ask_fd, NULL, NULL, NULL);
}

static const MemoryRegionOps register_ops = {
    .read = read_register,
    .write = write_register,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = {.min_access_size = 4, .max_access_size = 4},
};

static void realize(PCIDevice *pci, Error **errp)
{
    ERRP_GUARD();
    SsdlabPort *port = SSDLAB_PORT(pci);
    if (port->fd <= STDERR_FILENO || fcntl((int)port->fd, F_GETFD) < 0) {
        error_setg(errp, "fd must be an open descriptor above 2");
        return;
    }
    memory_region_init_ram(&port->buffer, OBJECT(port), "ssdlab-port-buffer", PORT_BUFFER_BYTES,
                           errp);
    if (*errp)
        return;
    memory_region_init_io(&port->registers, OBJECT(port), &register_ops, port, TYPE_SSDLAB_PORT,
                          PORT_REGISTER_BYTES);
    pci_register_bar(pci, 0, PCI_BASE_ADDRESS_SPACE_MEMORY, &port->registers);
    pci_register_bar(pci, 1, PCI_BASE_ADDRESS_MEM_PREFETCH, &port->buffer);
    if (port->ask_fd > STDERR_FILENO)
        qemu_set_fd_handler((int)port->ask_fd, hear_ask, NULL, port);
}

static void instance_init(Object *object)
{
    SsdlabPort *port = SSDLAB_PORT(object);
    notifier_list_init(&port->listeners);
    object_property_add_uint32_ptr(object, "fd", &port->fd, OBJ_PROP_FLAG_READWRITE);
    object_property_add_uint32_ptr(object, "ask-fd", &port->ask_fd, OBJ_PROP_FLAG_READWRITE);
}

static void class_init(ObjectClass *class, CompatClassData *data G_GNUC_UNUSED)
{
    PCIDeviceClass *pci = PCI_DEVICE_CLASS(class);
    pci->realize = realize;
    pci->vendor_id = PORT_PCI_VENDOR;
    pci->device_id = PORT_PCI_DEVICE;
    pci->class_id = PCI_CLASS_COMMUNICATION_OTHER;

    DeviceClass *device = DEVICE_CLASS(class);
    device->desc = "Channel from the guest to 'ssdlab vm' (internal)";
    device->hotpluggable = false;
    set_bit(DEVICE_CATEGORY_MISC, device->categories);
}

static const TypeInfo types[] = {{
    .name = TYPE_SSDLAB_PORT,
    .parent = TYPE_PCI_DEVICE,
    .instance_size = sizeof(SsdlabPort),
    .instance_init = instance_init,
    .class_init = class_init,
    .interfaces = (InterfaceInfo[]){{INTERFACE_CONVENTIONAL_PCI_DEVICE}, {0}},
}};

DEFINE_TYPES(types)
