// SPDX-License-Identifier: GPL-2.0-or-later
#include "vm-images/init/port.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/reboot.h>
#include <unistd.h>

static volatile uint32_t *registers;
static void *buffer;

static int open_attribute(const char *name, int flags)
{
    char path[80];
    snprintf(path, sizeof path, "/sys/bus/pci/devices/0000:00:%02x.0/%s", PORT_PCI_SLOT, name);
    return open(path, flags | O_CLOEXEC);
}

static bool is_present(void)
{
    uint16_t identity[2] = {0};
    int config = open_attribute("config", O_RDONLY);
    if (config < 0)
        return false;
    bool is_read = read(config, identity, sizeof identity) == sizeof identity;
    close(config);
    return is_read && identity[0] == PORT_PCI_VENDOR && identity[1] == PORT_PCI_DEVICE;
}

static void *map_resource(const char *name, size_t bytes)
{
    int resource = open_attribute(name, O_RDWR);
    void *mapping = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, resource, 0);
    if (mapping == MAP_FAILED)
        port_fail("cannot map the port's %s", name);
    close(resource);
    return mapping;
}

bool port_open(void)
{
    if (!is_present())
        return false;
    buffer = map_resource("resource1_wc", PORT_BUFFER_BYTES);
    registers = map_resource("resource0", PORT_REGISTER_BYTES);
    return true;
}

static void ring(enum port_kind kind, size_t bytes)
{
    // The buffer is write-combining: its stores must land before the doorbell's.
    __sync_synchronize();
    registers[PORT_REGISTER_DOORBELL / sizeof *registers] = port_header(kind, bytes);
}

void port_send(enum port_kind kind, const void *payload, size_t bytes)
{
    if (!registers)
        return;
    if (bytes > 0)
        memcpy(buffer, payload, bytes);
    ring(kind, bytes);
}

ssize_t port_forward(enum port_kind kind, int descriptor)
{
    ssize_t bytes = read(descriptor, buffer, PORT_BUFFER_BYTES);
    if (bytes > 0)
        ring(kind, bytes);
    return bytes;
}

unsigned port_boots(void)
{
    return registers ? registers[PORT_REGISTER_BOOTS / sizeof *registers] : 1;
}

void port_fail(const char *format, ...)
{
    const char *cause = strerror(errno);
    char action[512];
    char text[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(action, sizeof action, format, values);
    va_end(values);
    snprintf(text, sizeof text, "%s: %s", action, cause);
    if (registers)
        port_send(PORT_FAILURE, text, strlen(text));
    else
        fprintf(stderr, "init: %s\n", text);
    reboot(RB_POWER_OFF);
    exit(EXIT_FAILURE);
}
