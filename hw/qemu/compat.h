// SPDX-License-Identifier: GPL-2.0-or-later
// The differences between the versions of QEMU that this folder is built in.
#pragma once

#define COMPAT_VERSION (QEMU_VERSION_MAJOR * 100 + QEMU_VERSION_MINOR)

#if COMPAT_VERSION >= 800
#include "hw/pci/pci_device.h"
#else
#include "hw/pci/pci.h"
#endif

#if COMPAT_VERSION >= 1000
#include "system/cpus.h"
#include "system/kvm.h"
#include "system/runstate.h"
#include "system/system.h"
#include "system/tcg.h"
#else
#include "sysemu/cpus.h"
#include "sysemu/kvm.h"
#include "sysemu/runstate.h"
#include "sysemu/sysemu.h"
#include "sysemu/tcg.h"
#endif

#if COMPAT_VERSION >= 1001
#include "exec/icount.h"
#elif COMPAT_VERSION >= 1000
#include "system/cpu-timers.h"
#else
#include "sysemu/cpu-timers.h"
#endif

#if COMPAT_VERSION >= 900
#define compat_lock_global() bql_lock()
#define compat_unlock_global() bql_unlock()
#else
#define compat_lock_global() qemu_mutex_lock_iothread()
#define compat_unlock_global() qemu_mutex_unlock_iothread()
#endif

#if COMPAT_VERSION >= 1001
typedef const void CompatClassData;
#else
typedef void CompatClassData;
#endif

#if COMPAT_VERSION >= 902
#define compat_set_reset(class, handler) device_class_set_legacy_reset(class, handler)
#else
#define compat_set_reset(class, handler) ((class)->reset = (handler))
#endif

// `reason` is the address of an Error pointer that lives as long as the device.
#if COMPAT_VERSION >= 802
#define compat_block_migration(reason, errp) migrate_add_blocker(reason, errp)
#define compat_allow_migration(reason) migrate_del_blocker(reason)
#else
#define compat_block_migration(reason, errp) migrate_add_blocker(*(reason), errp)
#define compat_allow_migration(reason) (migrate_del_blocker(*(reason)), error_free(*(reason)))
#endif
