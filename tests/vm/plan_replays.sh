#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# How `scripts/reproduce plan` takes an application from the VM to a settled WA, with a very short one.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_a_recorded_run_phase_is_looped_on_a_drive_as_full_as_was_asked() {
    PYTHONPATH=$ROOT/scripts timeout 600 python3 -B - "$SSDLAB" >found.json <<'END'
import json, sys
from pathlib import Path
from papers.lab import Lab
from papers.plan_replays import Application, record, replay, vm_options
from papers.plan_setup import CONFIGURATIONS

lab = Lab(Path(sys.argv[1]), Path("out"), None, True)
application = Application("file-server", 4, 48, 0.5, threads=2)
lab.compare_side_by_side("vm", [vm_options(application, "Baseline", 1)])
kept = [path.stat().st_mtime_ns for path in Path("out/runs").glob("*.trace")]
recording = record(lab, application, "Baseline", 1)
rows = replay(lab, recording, CONFIGURATIONS["PLAN-Pred-1/4"], [76, 79], [18])
print(json.dumps({"vm": recording.result, "replays": [row.result for row in rows],
                  "was_run_once": kept == [recording.path.stat().st_mtime_ns]}))
END
    expect_json found.json '.was_run_once and .vm.user_bytes == 240 * 1073741824'
    expect_json found.json '[.replays[] | .valid_bytes / .user_bytes * 1000 | round] == [760, 790]'
    expect_json found.json 'all(.replays[]; .steady.settled) and .replays[0].gc_wa < .replays[1].gc_wa'
    # The last round is a whole number of run phases, with nothing of the load.
    expect_json found.json '.vm.host_bytes_written as $phase |
        all(.replays[]; .host_bytes_written / $phase | . > 1 and . == floor)'
}

run_tests "$@"
