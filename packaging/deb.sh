#!/bin/sh
# Packs a built binary as a Debian package for this system's libraries, and prints the package's name.
# usage: packaging/deb.sh BINARY FOLDER
set -eu
binary=$(realpath "$1")
mkdir -p "$2"
folder=$(realpath "$2")
cd "$(dirname "$0")/.."

version=$("$binary" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
maintainer=${DEB_MAINTAINER:-"The Groundglass project <root@localhost>"}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/groundglass
share=$root/usr/share
doc=$share/doc/groundglass
examples=$share/groundglass/examples
umask 022

install -D -s "$binary" "$root/usr/bin/groundglass"
install -D -m 644 packaging/groundglass.desktop "$share/applications/groundglass.desktop"
install -D -m 644 packaging/groundglass.svg "$share/icons/hicolor/scalable/apps/groundglass.svg"
mkdir -p "$share/man/man1" "$share/bash-completion/completions" "$share/zsh/vendor-completions" \
    "$share/fish/vendor_completions.d" "$doc" "$examples/scenes/data" "$examples/calibration" "$root/DEBIAN"
"$binary" manual "$share/man/man1"
gzip -9n "$share"/man/man1/*
"$binary" completions bash >"$share/bash-completion/completions/groundglass"
"$binary" completions zsh >"$share/zsh/vendor-completions/_groundglass"
"$binary" completions fish >"$share/fish/vendor_completions.d/groundglass.fish"

cp -R README.md docs "$doc"
gzip -9n <CHANGELOG.md >"$doc/changelog.gz"
{
    cat LICENSE
    printf '\nThe binary links to FFmpeg, which this system builds under the GPL: /usr/share/common-licenses/GPL-2\n'
} >"$doc/copyright"
# The campus scenes are left out, since their clip is not ours to hand on.
cp -R media "$examples"
cp scenes/street*.toml "$examples/scenes"
cp scenes/data/valve.glb "$examples/scenes/data"
cp calibration/street* "$examples/calibration"
chmod -R u+w,go-w,a+rX "$root"

touch "$work/debian/control"
linked=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/groundglass" | sed 's/^shlibs:Depends=//')
[ -n "$linked" ]
# The driver and the window's libraries are opened at run time, so the linker does not know of them.
opened="libvulkan1, mesa-vulkan-drivers | vulkan-icd, libxkbcommon-x11-0, libxcursor1, libxi6, libx11-xcb1, libwayland-client0"
cat >"$root/DEBIAN/control" <<EOF
Package: groundglass
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: $linked, $opened
Recommends: fonts-dejavu-core
Section: science
Priority: optional
Description: shows the pipes under a street in a camera's video
 Groundglass opens a trench or a section in the road of a photo, a video or a
 live picture, from a site's utility records. It needs no GPU.
EOF
package=$folder/groundglass_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zxz -z1 --build "$root" "$package" >/dev/null
echo "$package"
