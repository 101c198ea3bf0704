// SPDX-License-Identifier: GPL-2.0-or-later
// The NVM command set, for conventional namespaces.
#include "hostif/core/command_set.h"
#include "hostif/fdp/handles.h"
#include "hostif/nvm/copy.h"
#include "hostif/nvm/io.h"

const struct command_type nvm_commands[OPCODES] = {
    [nvme_cmd_flush] = {io_flush, .nsid = NSID_ONE_OR_ALL},
    [nvme_cmd_write] = {io_write, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS},
    [nvme_cmd_read] = {io_read, .nsid = NSID_ONE, .abortable = true},
    [nvme_cmd_compare] = {io_compare, .nsid = NSID_ONE, .optional = NVME_CTRL_ONCS_COMPARE,
                          .abortable = true},
    [nvme_cmd_write_zeroes] = {io_write_zeroes, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS,
                               .optional = NVME_CTRL_ONCS_WRITE_ZEROES},
    [nvme_cmd_dsm] = {io_dataset_management, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS,
                      .optional = NVME_CTRL_ONCS_DSM},
    [nvme_cmd_verify] = {io_verify, .nsid = NSID_ONE, .optional = NVME_CTRL_ONCS_VERIFY,
                         .abortable = true},
    [nvme_cmd_write_uncor] = {io_write_uncorrectable, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS,
                              .optional = NVME_CTRL_ONCS_WRITE_UNCORRECTABLE},
    [nvme_cmd_copy] = {copy_run, .nsid = NSID_ONE, .effects = CHANGES_BLOCKS,
                       .optional = NVME_CTRL_ONCS_COPY},
    [nvme_cmd_io_mgmt_recv] = {handles_report, .nsid = NSID_ONE, .abortable = true,
                               .offered = handles_offered},
    [nvme_cmd_io_mgmt_send] = {handles_update, .nsid = NSID_ONE, .offered = handles_offered},
};
