#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The tests of ssdlab serve under Linux's own host, with the newer guest's kernel.
GUEST=trixie exec bash "$(dirname "$0")/../vm/serve.sh" "$@"
