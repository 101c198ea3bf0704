# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=sh
echo "The drive is /dev/nvme0n1, and 'ssdlab log /dev/nvme0' shows its counters. Leave with 'exit'."
