// SPDX-License-Identifier: GPL-2.0-or-later
// Identify and the effects log, and whether what they claim is so.
#include "tests/hostif/test.h"

TEST(the_controller_describes_itself)
{
    struct driver *driver = driver_open("");
    const struct nvme_id_ctrl *data = controller_identify(driver);

    assert_memory_equal(data->sn, "SSDLAB0000          ", 20);
    assert_memory_equal(data->mn, "ssdlab NVMe SSD ", 16);
    assert_int_equal(data->ver, driver_read32(driver, NVME_REG_VS));
    assert_int_equal(4096 << data->mdts, 2 * MIB);
    assert_int_equal(data->sqes, 0x66);
    assert_int_equal(data->cqes, 0x44);
    assert_int_equal(data->nn, 16);
    assert_int_equal(data->vwc, 6);
    assert_int_equal(le128_low(data->tnvmcap), 24 * MIB);
    assert_int_equal(strlen(data->subnqn), strlen("nqn.2014-08.org.nvmexpress:uuid:") + 36);
    assert_int_equal(controller_identify(driver_open("power-loss-protection=off"))->vwc, 7);
}

TEST(a_namespace_describes_itself)
{
    struct driver *driver = driver_open("map-unit=16K");

    blocks_write(driver, 0, 64, 1);
    const struct nvme_id_ns *ns = namespace_identify(driver, 1);
    assert_int_equal(ns->nsze, SMALL_DRIVE_BLOCKS);
    assert_int_equal(ns->ncap, SMALL_DRIVE_BLOCKS);
    assert_int_equal(ns->nuse, 64);
    assert_int_equal(ns->lbaf[ns->flbas].ds, 9);
    assert_int_equal(ns->npwg, 31);
    assert_int_equal(ns->dlfeat, 9);
    assert_int_equal(ns->nsattr, 0);
    assert_int_equal(ns->lbaf[ns->nlbaf].ds, 12);
}

struct identifiers {
    struct nvme_id_ctrl controller;
    uint8_t descriptor[20];
};

static struct identifiers identifiers_as_instance(struct driver *driver, unsigned instance)
{
    struct identifiers found;

    fake_host_replace_controller(&driver->host, instance);
    driver_restart(driver);
    found.controller = *controller_identify(driver);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_NS_DESC_LIST, 1));
    assert_memory_equal(driver->data, "\x03\x10\x00\x00", 4);
    memcpy(found.descriptor, driver->data, sizeof(found.descriptor));
    return found;
}

TEST(two_drives_share_no_identifier)
{
    struct driver *driver = driver_open("");
    struct identifiers first = identifiers_as_instance(driver, 0);

    pci_function_destroy(driver->host.function);
    driver->host.function = NULL;
    memset(ftl_host_area(driver->host.ftl), 0, FTL_HOST_AREA_BYTES);
    struct identifiers second = identifiers_as_instance(driver, 1);
    assert_memory_not_equal(second.controller.sn, first.controller.sn, sizeof(first.controller.sn));
    assert_string_not_equal(second.controller.subnqn, first.controller.subnqn);
    assert_memory_not_equal(second.descriptor, first.descriptor, sizeof(first.descriptor));
}

TEST(a_used_drive_keeps_its_identifiers_in_another_place)
{
    struct driver *driver = driver_open("");
    struct identifiers before = identifiers_as_instance(driver, 0);
    struct identifiers after = identifiers_as_instance(driver, 3);

    assert_memory_equal(&after.controller, &before.controller, sizeof(before.controller));
    assert_memory_equal(after.descriptor, before.descriptor, sizeof(before.descriptor));
}

TEST(bad_identify_commands_get_their_statuses)
{
    struct driver *driver = driver_open("");

    assert_int_equal(driver_identify(driver, NVME_IDENTIFY_CNS_NS, 0), NVME_SC_INVALID_NS);
    assert_int_equal(driver_identify(driver, NVME_IDENTIFY_CNS_NS, 17), NVME_SC_INVALID_NS);
    assert_true(is_all(namespace_identify(driver, 2), 4096, 0));
    assert_int_equal(namespace_identify(driver, NVME_NSID_ALL)->lbaf[1].ds, 12);
    assert_int_equal(driver_identify(driver, NVME_IDENTIFY_CNS_NS_ACTIVE_LIST, 0xfffffffe),
                     NVME_SC_INVALID_NS);
    assert_int_equal(driver_identify(driver, NVME_IDENTIFY_CNS_NS_DESC_LIST, NVME_NSID_ALL),
                     NVME_SC_INVALID_NS);
    assert_int_equal(driver_identify(driver, NVME_IDENTIFY_CNS_UUID_LIST, 0),
                     NVME_SC_INVALID_FIELD);
    assert_ok(driver_identify(driver, NVME_IDENTIFY_CNS_CSI_CTRL, 0));
    assert_true(is_all(driver->data, 4096, 0));
    assert_int_equal(driver_admin(driver, (struct submission){.opcode = nvme_admin_identify,
                                                              .cdw10 = NVME_IDENTIFY_CNS_CSI_CTRL,
                                                              .cdw11 = NVME_CSI_ZNS << 24}),
                     NVME_SC_INVALID_FIELD);
}

// A namespace that does not exist keeps each command from doing anything.
static bool is_known(struct queue *queue, unsigned opcode)
{
    struct submission entry = {.opcode = (uint8_t)opcode, .nsid = 99};

    return queue_run(queue, entry).status != NVME_SC_INVALID_OPCODE;
}

static void claims_check(struct driver *driver)
{
    const struct nvme_id_ctrl data = *controller_identify(driver);
    struct queue *admin = &driver->admin, *io = &driver->io;

    assert_ok(driver_get_log(driver, NVME_LOG_LID_CMD_EFFECTS, 0, 4096));
    const struct nvme_cmd_effects_log effects = *(const struct nvme_cmd_effects_log *)driver->data;
    for (unsigned opcode = 0; opcode < 256; opcode++) {
        assert_int_equal(is_known(admin, opcode), effects.acs[opcode] & NVME_CMD_EFFECTS_CSUPP);
        assert_int_equal(is_known(io, opcode), effects.iocs[opcode] & NVME_CMD_EFFECTS_CSUPP);
    }
    assert_int_equal(effects.iocs[nvme_cmd_read], 1);
    assert_int_equal(effects.iocs[nvme_cmd_write], 3);

    // In the order of their bits; 0xff stands where a bit is not a command's.
    const uint8_t oacs[] = {0x81, 0x80, 0x10, 0x0d, 0x14, 0x19, 0x1d, 0x1c, 0x7c, 0x86};
    const uint8_t oncs[] = {0x05, 0x04, 0x09, 0x08, 0xff, 0x0d, 0xff, 0x0c};
    for (unsigned i = 0; i < COUNT_OF(oacs); i++)
        assert_int_equal(bit(data.oacs, i), is_known(admin, oacs[i]));
    for (unsigned i = 0; i < COUNT_OF(oncs); i++)
        assert_true(oncs[i] == 0xff || bit(data.oncs, i) == is_known(io, oncs[i]));
}

TEST(exactly_the_claimed_commands_work)
{
    claims_check(driver_open(""));
    claims_check(driver_open("placement=streams,streams=2"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_controller_describes_itself),
        CASE(a_namespace_describes_itself),
        CASE(two_drives_share_no_identifier),
        CASE(a_used_drive_keeps_its_identifiers_in_another_place),
        CASE(bad_identify_commands_get_their_statuses),
        CASE(exactly_the_claimed_commands_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
