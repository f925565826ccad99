# shellcheck shell=bash
# Set-up that the scripts share. All of it writes to standard error and leaves standard input unread.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
build=$root/build

say() {
    echo "deckhand: $*" >&2
}

# Exits as deckhand does when it cannot run a program, so that no failure here looks like a return code.
fail() {
    say "$*"
    exit 255
}

# packages_in GROUP...: the packages under those headings of packages.txt.
packages_in() {
    awk -v groups=" $* " '/^\[/ { wanted = index(groups, " " substr($1, 2, length($1) - 2) " "); next }
                          wanted && /^[a-z0-9]/ { print $1 }' "$root/scripts/packages.txt"
}

# install_packages GROUP...: installs those that are missing. Other systems than Debian are left as they are.
install_packages() {
    command -v dpkg-query >/dev/null || return 0
    local wanted installed package missing=() as_root=()
    mapfile -t wanted < <(packages_in "$@")
    installed=$(dpkg-query -W -f ' ${Package}=${db:Status-Status} ' "${wanted[@]}" 2>/dev/null) || true
    for package in "${wanted[@]}"; do
        [[ $installed == *" $package=installed "* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "install these packages as root, then try again: ${missing[*]}"
        as_root=(sudo)
    fi
    say "installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}"
    "${as_root[@]}" apt-get -qq update >&2 </dev/null || say "apt-get update failed; trying the lists at hand"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}" \
        >&2 </dev/null || fail "could not install ${missing[*]}"
}

# Installs the packages of package-lock.json into node_modules, unless that has been done. None of their scripts is run.
install_node_packages() {
    local installed=$root/node_modules/.installed-lock.json
    cmp -s "$root/package-lock.json" "$installed" && return
    command -v npm >/dev/null || install_packages node
    node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' || fail "this needs Node.js 20.19 or later, and npm"
    say "installing with npm: the packages of package-lock.json"
    npm ci --prefix "$root" --ignore-scripts --no-audit --no-fund --loglevel error >&2 </dev/null || fail "npm ci failed"
    cp "$root/package-lock.json" "$installed"
}

# quietly COMMAND...: shows the command's output only if it fails. Scripts that run at once take turns.
quietly() {
    local output
    output=$(flock "$build" "$@" 2>&1 </dev/null) && return
    echo "$output" >&2
    fail "failed: $*"
}

cache_has() {
    grep -qsxF "$1" "$build/CMakeCache.txt"
}

# configure ON|OFF: makes sure of a build directory; ON asks for one with the tests.
configure() {
    local generator=()
    mkdir -p "$build" || fail "cannot create $build"
    if ! cache_has "CMAKE_HOME_DIRECTORY:INTERNAL=$root"; then # new, or made before the tree was moved
        rm -rf "$build/CMakeCache.txt" "$build/CMakeFiles"
        if command -v ninja >/dev/null; then generator=(-G Ninja); fi
    elif [[ -f $build/compile_commands.json ]] && { [[ $1 == OFF ]] || cache_has BUILD_TESTING:BOOL=ON; }; then
        return
    fi
    quietly cmake -S "$root" -B "$build" "${generator[@]}" "-DBUILD_TESTING=$1"
}

compile() {
    [[ -x $build/deckhand ]] || say "building in $build"
    quietly cmake --build "$build" --parallel "$(nproc)" --target "$1"
}
