// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/settings.h"

#include "common/check.h"

#define VALUES(...) ((const char *const[][2]){__VA_ARGS__, {NULL, NULL}})

// clang-format off
// FEMU, on which PLAN was built, has no link and no controller time. Its dies work in the order of
// arrival, and its GC collects whole victims.
#define FEMU_SCHEDULING                                                                            \
    {"link", "none"}, {"t-command", "0"}, {"read-priority", "off"}, {"suspend", "off"},            \
    {"scheduler", "oldest"}, {"gc-pacing", "off"}

#define PLAN_PROPORTIONS                                                                           \
    {"channels", "8"}, {"dies-per-channel", "8"}, {"blocks-per-plane", "1024"},                    \
    {"page-size", "16K"}, {"map-unit", "16K"}, {"spare", "0.0625"}, {"t-byte", "0"},               \
    {"placement", "plan"}, FEMU_SCHEDULING

const struct profile profiles_table[] = {
    {"default", "A conventional drive of 3.5 GiB, with small blocks so that it has 1,024 superblocks.",
     VALUES({"placement", "dwf"})},
    {"plan", "Table 1 of the PLAN paper: 240 GiB on 64 dies, with FEMU's times.",
     VALUES(PLAN_PROPORTIONS, {"pages-per-block", "256"}, {"plan-tick", "1s"})},
    {"plan-small", "The plan profile with blocks and erase time cut to a 64th: 3.75 GiB, for a VM.",
     VALUES(PLAN_PROPORTIONS, {"pages-per-block", "4"}, {"t-erase", "31.25us"})},
    {"femu", "FEMU's black-box drive: 12 GiB, 4 KiB pages, one stream, no write buffer or bus time.",
     VALUES({"channels", "8"}, {"dies-per-channel", "8"}, {"blocks-per-plane", "256"},
            {"pages-per-block", "256"}, {"page-size", "4K"}, {"spare", "0.25"}, {"t-byte", "0"},
            {"write-buffer", "0"}, {"placement", "single"}, FEMU_SCHEDULING)},
    // The paper has no program times. Those here are our own round figures for planar NAND.
    {"slc", "The default drive with the SLC/MLC read costs of Yadgar et al. for pages up to 4 KiB.",
     VALUES({"page-size", "4K"}, {"pages-per-block", "128"}, {"t-read", "25us"},
            {"t-byte", "25ns"}, {"ecc-bytes", "16"}, {"t-program", "200us"})},
    {"mlc", "The default drive with the SLC/MLC read costs of Yadgar et al. for pages from 8 KiB.",
     VALUES({"t-read", "45us"}, {"t-byte", "25ns"}, {"ecc-bytes", "64"}, {"t-program", "1.3ms"})},
    {"tlc", "The default drive with the TLC read costs of Yadgar et al.",
     VALUES({"t-read", "91us"}, {"t-byte", "20ns"}, {"ecc-bytes", "7.5"}, {"t-program", "2.4ms"})},
};
// clang-format on

const size_t profiles_count = COUNT_OF(profiles_table);
