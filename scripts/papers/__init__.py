# SPDX-License-Identifier: GPL-2.0-or-later
"""The experiments of scripts/reproduce, a module for each paper."""
