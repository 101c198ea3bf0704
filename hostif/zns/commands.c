// SPDX-License-Identifier: GPL-2.0-or-later
// The Zoned Namespace (ZNS) command set. A zoned namespace is divided into zones. Each must be
// written in order, at its write pointer, and be reset before it is written again. The FTL holds
// each write to those rules, so most handlers of the NVM command set serve as they are.
#include "hostif/core/command_set.h"
#include "hostif/nvm/copy.h"
#include "hostif/nvm/io.h"
#include "hostif/zns/report.h"
#include "hostif/zns/zone_commands.h"

const struct command_type zoned_commands[OPCODES] = {
    [nvme_cmd_flush] = {io_flush, .nsid = NSID_ONE},
    [nvme_cmd_write] = {io_write, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_cmd_read] = {io_read, .nsid = NSID_ONE, .abortable = true},
    [nvme_cmd_compare] = {io_compare, .nsid = NSID_ONE, .abortable = true},
    [nvme_cmd_verify] = {io_verify, .nsid = NSID_ONE, .abortable = true},
    [nvme_cmd_dsm] = {io_dataset_management, .nsid = NSID_ONE},
    [nvme_cmd_copy] = {copy_run, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_cmd_write_zeroes] = {zone_write_zeroes, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_cmd_write_uncor] = {zone_write_uncorrectable, .nsid = NSID_ONE,
                              .effects = CHANGES_BLOCKS},
    [nvme_zns_cmd_append] = {zone_append, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_zns_cmd_mgmt_send] = {zone_manage, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_zns_cmd_mgmt_recv] = {report_zones, .nsid = NSID_ONE, .abortable = true},
};
