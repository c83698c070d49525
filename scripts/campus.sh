#!/bin/sh
# Fetches the campus clip (PETS 2009, University of Reading) from Debian's opencv-doc package. Needs no root.
set -eu

target=$1
mkdir -p "$(dirname "$target")"
[ -s "$target" ] && exit 0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(cd "$work" && apt-get -qq download opencv-doc && dpkg -x opencv-doc*.deb files)
mv "$(find "$work/files" -name vtest.avi | head -n 1)" "$target"
