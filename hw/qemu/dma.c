// SPDX-License-Identifier: GPL-2.0-or-later
#include "qemu/osdep.h"

#include "qemu/rcu.h"

#include "hw/qemu/dma.h"

// As address_space_map(), but NULL where that would fall back to a bounce buffer. Cuts `*bytes`
// down to what is contiguous.
static void *map_ram(AddressSpace *space, hwaddr address, hwaddr *bytes, bool is_write)
{
    hwaddr offset;
    MemoryRegion *region =
        address_space_translate(space, address, &offset, bytes, is_write, MEMTXATTRS_UNSPECIFIED);
    if (!memory_region_is_ram(region) || memory_region_is_ram_device(region) ||
        (is_write && (region->readonly || region->rom_device)))
        return NULL;
    memory_region_ref(region);
    return qemu_map_ram_ptr(region->ram_block, offset);
}

static bool copy(PCIDevice *pci, uint64_t address, uint8_t *data, size_t bytes, bool is_write)
{
    AddressSpace *space = pci_get_address_space(pci);
    size_t done = 0;
    rcu_read_lock();
    while (done < bytes) {
        hwaddr piece = bytes - done;
        void *ram = map_ram(space, address + done, &piece, is_write);
        if (!ram)
            break;
        memcpy(is_write ? ram : data + done, is_write ? data + done : ram, piece);
        // This also drops any code that TCG translated from those bytes.
        address_space_unmap(space, ram, piece, is_write, piece);
        done += piece;
    }
    rcu_read_unlock();
    return done == bytes;
}

bool ssdlab_dma_read(PCIDevice *pci, uint64_t address, void *to, size_t bytes)
{
    return copy(pci, address, to, bytes, false);
}

bool ssdlab_dma_write(PCIDevice *pci, uint64_t address, const void *from, size_t bytes)
{
    return copy(pci, address, (void *)from, bytes, true);
}
