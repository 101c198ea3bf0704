// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/hostif/fake_host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    ALIGNMENT = 64 * 1024,
    START_NS = 1000000
};

static const char small_drive[] = "channels=2,dies-per-channel=2,planes-per-die=1,"
                                  "blocks-per-plane=32,pages-per-block=16,page-size=16K,spare=25%";

static bool lies_in(uint64_t address, size_t bytes, uint64_t start, uint64_t length)
{
    return address >= start && bytes <= length && address - start <= length - bytes;
}

static bool dma_read(void *context, uint64_t address, void *to, size_t bytes)
{
    struct fake_host *host = context;

    if (lies_in(address, bytes, GUEST_BAR, PCI_FUNCTION_BAR_BYTES)) {
        for (size_t i = 0; i < bytes; i++)
            ((uint8_t *)to)[i] =
                (uint8_t)pci_function_read(host->function, address - GUEST_BAR + i, 1);
        return true;
    }
    if (!lies_in(address, bytes, GUEST_MEMORY, host->memory_bytes))
        return false;
    memcpy(to, fake_host_at(host, address), bytes);
    return true;
}

static bool dma_write(void *context, uint64_t address, const void *from, size_t bytes)
{
    struct fake_host *host = context;

    if (lies_in(address, bytes, GUEST_BAR, PCI_FUNCTION_BAR_BYTES)) {
        for (size_t i = 0; i + sizeof(uint32_t) <= bytes; i += sizeof(uint32_t)) {
            uint32_t dword;
            memcpy(&dword, (const uint8_t *)from + i, sizeof(dword));
            pci_function_write(host->function, address - GUEST_BAR + i, dword, sizeof(dword));
        }
        return true;
    }
    if (lies_in(address, bytes, GUEST_RESET_PAGE, 4096)) {
        pci_function_reset(host->function);
        return true;
    }
    if (!lies_in(address, bytes, GUEST_MEMORY, host->memory_bytes))
        return false;
    memcpy(fake_host_at(host, address), from, bytes);
    return true;
}

static void send_message(void *context, unsigned vector)
{
    CHECK(vector < PCI_FUNCTION_VECTORS);
    ((struct fake_host *)context)->messages[vector]++;
}

static void set_pin(void *context, bool asserted)
{
    struct fake_host *host = context;

    CHECK(asserted != host->pin);
    host->pin = asserted;
}

static uint64_t now_ns(void *context)
{
    return ((struct fake_host *)context)->now_ns;
}

static void set_timer(void *context, uint64_t deadline_ns)
{
    struct fake_host *host = context;

    host->timer_ns = deadline_ns;
    host->timers_set++;
}

static void warn(void *context, const char *message)
{
    struct fake_host *host = context;

    host->warnings++;
    snprintf(host->last_warning, sizeof(host->last_warning), "%s", message);
}

static void require(bool succeeded, const struct problem *problem)
{
    if (!succeeded) {
        fprintf(stderr, "fake host: %s\n", problem->text);
        abort();
    }
}

static void options_apply(struct settings_source *source, enum settings_layer layer,
                          const char *options)
{
    char copy[1024];
    char *rest = copy;
    struct problem problem;

    snprintf(copy, sizeof(copy), "%s", options);
    for (char *value; (value = strsep(&rest, ",")) != NULL && *value != '\0';) {
        const char *name = strsep(&value, "=");
        require(settings_source_set(source, layer, name, value, &problem), &problem);
    }
}

struct pci_machine fake_host_calls(struct fake_host *host)
{
    return (struct pci_machine){
        host, dma_read, dma_write, send_message, set_pin, now_ns, set_timer, warn,
    };
}

void fake_host_replace_controller(struct fake_host *host, unsigned instance)
{
    const struct pci_machine calls = fake_host_calls(host);
    struct problem problem;

    pci_function_destroy(host->function);
    host->timer_ns = PCI_FUNCTION_NO_TIMER;
    host->pin = false;
    host->function = pci_function_create(host->ftl, instance, &calls, &problem);
    require(host->function != NULL, &problem);
}

void fake_host_open(struct fake_host *host, const char *options, uint64_t memory_bytes)
{
    const struct ftl_hooks hooks = {.context = host, .notify = warn};
    struct settings_source source = {0};
    struct settings settings;
    struct problem problem;

    *host = (struct fake_host){
        // Mapped, because a sanitizer's bookkeeping for so large a block would slow the fuzzer.
        .memory =
            mmap(NULL, memory_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
        .memory_bytes = memory_bytes,
        .now_ns = START_NS,
    };
    CHECK(host->memory != MAP_FAILED);
    options_apply(&source, LAYER_FILE, small_drive);
    options_apply(&source, LAYER_OPTION, options);
    require(ftl_configure(&source, &settings, &problem), &problem);
    host->ftl = ftl_open(&settings, &hooks, &problem);
    require(host->ftl != NULL, &problem);
    fake_host_replace_controller(host, 0);
}

void fake_host_close(struct fake_host *host)
{
    struct problem problem;

    pci_function_destroy(host->function);
    require(ftl_verify(host->ftl, &problem), &problem);
    require(ftl_close(host->ftl, &problem), &problem);
    munmap(host->memory, host->memory_bytes);
}

uint64_t fake_host_allocate(struct fake_host *host, uint64_t bytes)
{
    uint64_t address = GUEST_MEMORY + host->allocated_bytes;

    host->allocated_bytes += divide_up(bytes, ALIGNMENT) * ALIGNMENT;
    CHECK(host->allocated_bytes <= host->memory_bytes);
    memset(fake_host_at(host, address), 0, bytes);
    return address;
}

void *fake_host_at(const struct fake_host *host, uint64_t address)
{
    CHECK(lies_in(address, 0, GUEST_MEMORY, host->memory_bytes));
    return host->memory + (address - GUEST_MEMORY);
}

bool fake_host_step(struct fake_host *host)
{
    if (host->timer_ns == PCI_FUNCTION_NO_TIMER)
        return false;
    host->now_ns = max_u64(host->now_ns, host->timer_ns + host->timer_delay_ns);
    host->timer_ns = PCI_FUNCTION_NO_TIMER;
    pci_function_timer_expired(host->function);
    return true;
}

void fake_host_advance(struct fake_host *host, uint64_t ns)
{
    uint64_t end_ns = host->now_ns + ns;

    while (host->timer_ns <= end_ns)
        fake_host_step(host);
    host->now_ns = max_u64(host->now_ns, end_ns);
}
