# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What every script shares: the checkout's root, the cache, messages and long steps.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${SSDLAB_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ssdlab}
export ROOT CACHE
# depmod and mke2fs are not on an ordinary user's path.
PATH=$PATH:/usr/sbin:/sbin

say() {
    printf '%s\n' "$*" >&2
}

die() {
    say "${0##*/}: $*"
    exit 1
}

# digest: a short name for standard input.
digest() {
    sha256sum | cut -c1-16
}

# list_words FILE...: the words of lists that have # comments, one a line.
list_words() {
    sed 's/#.*//' "$@" | tr -s ' \t\r' '\n' | sed '/^$/d'
}

# lock NAME: holds the cache's lock of that name until the calling shell exits.
lock() {
    local fd
    mkdir -p "$CACHE/locks"
    exec {fd}>"$CACHE/locks/$1"
    flock -n "$fd" && return
    say "Waiting for another build of $1 in $CACHE"
    flock "$fd"
}

# step TITLE LOG COMMAND...: runs a long command with its output in LOG, shows the newest line of
# that now and then, and shows its end if the command fails.
step() {
    local title=$1 log=$2 start=$SECONDS shell=$BASHPID status ticker
    shift 2
    say "$title"
    : >"$log"
    tick "$log" "$shell" &
    ticker=$!
    # Not `|| status=$?`, under which bash would ignore failures inside the command.
    set +e
    (set -e && "$@") >>"$log" 2>&1
    status=$?
    set -e
    kill "$ticker" 2>/dev/null || true
    wait "$ticker" 2>/dev/null || true
    [[ ! -t 2 ]] || printf '\r\033[K' >&2
    if ((status != 0)); then
        tail -n 40 "$log" >&2
        die "that failed after $((SECONDS - start)) s; the whole output is in $log"
    fi
}

# tick LOG PID: the progress line of a step, for as long as PID lives.
tick() {
    local start=$SECONDS line next=20
    while sleep 1 >/dev/null 2>&1 && kill -0 "$2" 2>/dev/null; do
        line=$(printf '  %3d s  %.66s' $((SECONDS - start)) "$(tail -n 1 "$1" | tr -d '\r')")
        if [[ -t 2 ]]; then
            printf '\r\033[K%s' "$line" >&2
        elif ((SECONDS - start >= next)); then
            say "$line"
            next=$((next + 20))
        fi
    done
}

# place SOURCE TARGET: gives TARGET the content of SOURCE in one step, so that a program that has
# the old file open keeps it. Cached files never change, so a hard link will do.
place() {
    [[ ! $1 -ef $2 ]] || return 0
    if ! ln -f "$1" "$2.$$" 2>/dev/null; then
        ! cmp -s "$1" "$2" || return 0
        cp "$1" "$2.$$"
    fi
    mv -f "$2.$$" "$2"
}
