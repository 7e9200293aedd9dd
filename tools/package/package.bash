# shellcheck shell=bash
# Sourced by the scripts beside it, each of which makes a file of a release.

# shellcheck source=tools/setup.bash
source "$(dirname "${BASH_SOURCE[0]}")/../setup.bash"
# shellcheck source=tools/ports/ports.bash
source "$root/tools/ports/ports.bash"

version=$(sed -n 's/^project(cmsenv VERSION \([^ ]*\).*/\1/p' "$root/CMakeLists.txt")
export version

# Usage: begin_package DESTINATION NAME
# The script then fills the folder of that name, which is in the variable folder.
begin_package() {
    mkdir -p "$1"
    destination=$(readlink -f "$1") work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    folder=$work/$2
    mkdir "$folder"
}

# Usage: archive_package FILE
archive_package() {
    tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mode=go=rX \
        -czf "$destination/$1" "${folder##*/}"
}
