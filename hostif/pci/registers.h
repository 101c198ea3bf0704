// SPDX-License-Identifier: GPL-2.0-or-later
// The registers below the doorbells, and the life that they govern: enable, reset and shutdown.
#pragma once

#include "hostif/core/subsystem.h"
#include "hostif/pci/transport.h"

struct registers {
    struct subsystem *subsystem;
    struct transport *transport;
    uint32_t configuration;      // CC
    uint32_t admin_attributes;   // AQA
    uint32_t admin_addresses[4]; // ASQ and ACQ, by dwords
    bool ready;
    bool refused; // the guest enabled a configuration that cannot work
    bool shutting_down;
};

// The state at power-on.
void registers_reset(struct registers *registers);

// Whether commands are being fetched.
bool registers_running(const struct registers *registers);

// `offset` is a multiple of 4. Reserved registers read as zero and ignore writes.
uint32_t registers_read(const struct registers *registers, uint64_t offset);
void registers_write(struct registers *registers, uint64_t offset, uint32_t value, uint64_t now_ns);
