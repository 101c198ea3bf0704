// SPDX-License-Identifier: GPL-2.0-or-later
// -device ssdlab-port,fd=N,ask-fd=N: the QEMU side of port_protocol.h.
#pragma once

#include "qemu/notify.h"
#include "qom/object.h"

#include "hw/qemu/port_protocol.h"

#define TYPE_SSDLAB_PORT "ssdlab-port"
OBJECT_DECLARE_SIMPLE_TYPE(SsdlabPort, SSDLAB_PORT)

// Blocks until the frame is written. Does nothing if `port` is NULL.
void ssdlab_port_send(SsdlabPort *port, unsigned drive, enum port_kind kind, const void *payload,
                      uint32_t bytes);

// `listener` is called before each of the guest's frames is passed on, with a pointer to its kind.
// It is called with PORT_LIVE when the host asks for that.
void ssdlab_port_listen(SsdlabPort *port, Notifier *listener);
