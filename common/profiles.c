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

#define FITTED_TLC {"cell", "tlc"}, {"partial-reads", "on"}, {"t-erase", "3.5ms"}

const struct profile profiles_table[] = {
    {"default", "A conventional drive of 3.5 GiB, with small blocks so that it has 1,024 superblocks.",
     VALUES({"placement", "dwf"})},
    {"plan", "Table 1 of the PLAN paper: 240 GiB on 64 dies, with FEMU's times.",
     VALUES(PLAN_PROPORTIONS, {"pages-per-block", "256"}, {"plan-tick", "1s"})},
    {"plan-small", "The plan profile with blocks and erase time cut to a 64th: 3.75 GiB, for a VM.",
     VALUES(PLAN_PROPORTIONS, {"pages-per-block", "4"}, {"t-erase", "31.25us"})},
    {"femu", "FEMU's black-box drive: 12 GiB, 4 KiB pages, one stream, no write buffer or bus time. "
             "Add gc-start=25% and gc-force=5% for FEMU's WA.",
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
    // `scripts/twins fit` makes these four. They are fits, and not the makers' designs.
    {"pm9a3", "A fit to the published behaviour of a Samsung PM9A3 of 894 GiB.",
     VALUES(FITTED_TLC, {"channels", "8"}, {"dies-per-channel", "10"}, {"planes-per-die", "2"},
            {"blocks-per-plane", "1066"}, {"pages-per-block", "384"},
            {"over-provisioning", "0.117"}, {"write-overhead", "0.0331"}, {"t-read", "51300ns"},
            {"t-program", "1600us"}, {"t-byte", "0.755ns"}, {"t-suspend", "19800ns"},
            {"t-pulse", "69800ns"}, {"t-finish", "332us"}, {"t-command", "1720ns"},
            {"t-pipeline", "8710ns"}, {"link", "6190M"}, {"placement", "dwf"}, {"gc", "greedy"},
            {"suspend", "all"})},
    {"7450-max", "A fit to the published behaviour of a Micron 7450 MAX of 745 GiB.",
     VALUES(FITTED_TLC, {"channels", "16"}, {"dies-per-channel", "2"}, {"planes-per-die", "2"},
            {"blocks-per-plane", "1428"}, {"pages-per-block", "768"},
            {"over-provisioning", "0.437"}, {"write-overhead", "0.0265"}, {"t-read", "55300ns"},
            {"t-program", "673us"}, {"t-byte", "0.986ns"}, {"t-suspend", "24900ns"},
            {"t-pulse", "57400ns"}, {"t-finish", "394us"}, {"t-command", "1620ns"},
            {"t-pipeline", "6800ns"}, {"link", "6490M"}, {"placement", "dwf"}, {"gc", "greedy"},
            {"suspend", "all"})},
    {"cm7-r", "A fit to the published behaviour of a Kioxia CM7-R of 3,576 GiB.",
     VALUES(FITTED_TLC, {"channels", "16"}, {"dies-per-channel", "12"}, {"planes-per-die", "1"},
            {"blocks-per-plane", "898"}, {"pages-per-block", "1536"}, {"over-provisioning", "0.13"},
            {"write-overhead", "0.0364"}, {"t-read", "55800ns"}, {"t-program", "424us"},
            {"t-byte", "0.264ns"}, {"t-suspend", "23600ns"}, {"t-pulse", "132us"},
            {"t-finish", "575us"}, {"t-command", "335ns"}, {"t-pipeline", "7320ns"},
            {"link", "13400M"}, {"placement", "dwf"}, {"gc", "greedy"}, {"suspend", "all"})},
    {"980-pro", "A fit to the published reads and SLC cache of a Samsung 980 PRO of 931 GiB.",
     VALUES(FITTED_TLC, {"channels", "8"}, {"dies-per-channel", "5"}, {"planes-per-die", "2"},
            {"blocks-per-plane", "1093"}, {"pages-per-block", "768"}, {"over-provisioning", "0.1"},
            {"write-overhead", "0.031"}, {"t-read", "40400ns"}, {"t-program", "516us"},
            {"t-byte", "1.02ns"}, {"t-suspend", "20us"}, {"t-pulse", "50us"}, {"t-finish", "200us"},
            {"t-command", "1270ns"}, {"t-pipeline", "13100ns"}, {"link", "7110M"},
            {"placement", "dwf"}, {"gc", "greedy"}, {"suspend", "all"}, {"slc-cache", "105G"},
            {"t-slc-program", "287us"}, {"slc-fold-pace", "0.417"})},
    // docs/reference/zones.md says which figures each value was fitted to. The dies and planes are assumed.
    {"zns", "A fit to the published behaviour of a zoned drive of 904 zones, each of 1,077 MiB.",
     VALUES(FITTED_TLC, {"zoned", "on"}, {"zone-size", "2G"}, {"zone-capacity", "1077M"},
            {"channels", "16"}, {"dies-per-channel", "4"}, {"planes-per-die", "1"},
            {"pages-per-block", "1077"}, {"blocks-per-plane", "952"}, {"spare", "0.05"},
            {"link", "pcie3x4"}, {"t-command", "2360ns"}, {"t-pipeline", "7900ns"},
            {"t-append", "4300ns"}, {"t-byte", "0.5ns"}, {"t-read", "58900ns"}, {"t-program", "850us"},
            {"t-zone", "1.7ms"}, {"t-zone-unmap", "37ns"})},
    // The NAND is as ISSCC's papers of 2024 give it, with 12 ms for a word line. The rest is assumed.
    {"qlc", "A drive of 4 TiB of QLC NAND with published times. It is fitted to no real drive.",
     VALUES({"cell", "qlc"}, {"channels", "8"}, {"dies-per-channel", "4"}, {"planes-per-die", "4"},
            {"blocks-per-plane", "1024"}, {"pages-per-block", "2048"}, {"over-provisioning", "0.15"},
            {"t-read", "85us"}, {"t-program", "3ms"}, {"t-erase", "3.5ms"}, {"t-byte", "0.625ns"},
            {"partial-reads", "on"}, {"link", "pcie4x4"})},
};
// clang-format on

const size_t profiles_count = COUNT_OF(profiles_table);
