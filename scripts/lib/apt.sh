# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The distribution's packages: installing those that the host lacks, and finding its mirrors.

# missing_packages LIST...: the packages of those lists that are not installed.
missing_packages() {
    comm -23 <(list_words "$@" | sort -u) \
        <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p' | sort -u)
}

# install_packages LIST...: says which packages of those lists are missing, and installs them.
install_packages() {
    local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
    command -v dpkg-query >/dev/null ||
        die "this is not Debian; install the equivalents of: $(list_words "$@" | xargs)"
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    say "Missing packages: ${missing[*]}"
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || sudo true; }; then
            die "cannot become root; have this run first: apt-get install ${missing[*]}"
        fi
        apt=(sudo "${apt[@]}")
    fi
    mkdir -p "$CACHE"
    # One unreachable third-party source must not stop the installation.
    "${apt[@]}" update >/dev/null 2>&1 || say "apt-get update failed; using the lists at hand"
    step "Installing them" "$CACHE/apt.log" \
        "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

host_release() {
    sed -n 's/^VERSION_CODENAME=//p' /etc/os-release | tr -d '"'
}

# apt_sources TYPE: lines of a sources.list (TYPE is deb or deb-src) for the distribution's own
# archives, on the mirrors that the system uses.
apt_sources() {
    local release lines
    release=$(host_release)
    # shellcheck disable=SC2016 # apt expands these fields
    lines=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' \
        'Created-By: Packages' |
        awk -v type="$1" -v release="$release" \
            '$3 == "main" && $2 ~ "^" release "(-updates|-security)?$" { print type, $0 }' | sort -u)
    [[ -n $lines ]] || die "apt has no source for the '$release' release"
    printf '%s\n' "$lines"
}

# private_apt FOLDER ARGUMENTS...: apt-get on FOLDER/sources.list with its state in FOLDER, which
# needs no root and leaves the system's state alone.
private_apt() {
    local state=$1
    shift
    mkdir -p "$state/lists/partial" "$state/cache/archives/partial" "$state/parts"
    printf '#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n' \
        >"$state/apt.conf"
    apt-get -q -c "$state/apt.conf" -o "Dir::Etc::SourceList=$state/sources.list" \
        -o "Dir::Etc::SourceParts=$state/parts" -o "Dir::State::Lists=$state/lists" \
        -o "Dir::Cache=$state/cache" -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3 "$@"
}
