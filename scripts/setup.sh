#!/bin/sh
# Installs the system packages that a build needs; with `test`, also those of the tests and benchmarks.
set -eu

packages="build-essential pkg-config clang libclang-dev libavcodec-dev libavformat-dev libavutil-dev libavfilter-dev
libavdevice-dev libswscale-dev libswresample-dev mesa-vulkan-drivers libvulkan1 libxkbcommon-x11-0 libxcursor1 libxi6
libx11-xcb1 libwayland-client0 libgdal-dev libproj-dev libheif-dev"
tools="clang pkg-config"
if [ "${1:-}" = test ]; then
    packages="$packages ffmpeg gdal-bin proj-bin xvfb xdotool time fonts-dejavu-core poppler-utils weston"
    tools="$tools ffmpeg ffprobe ogr2ogr cs2cs Xvfb xdotool pdftotext weston"
    command -v google-chrome >/dev/null || command -v chromium >/dev/null || packages="$packages chromium"
fi

if ! command -v cargo >/dev/null; then
    echo "Rust is missing; install it from https://rustup.rs" >&2
    exit 1
fi

missing=""
if ! command -v apt-get >/dev/null; then
    for tool in $tools; do command -v "$tool" >/dev/null || missing="$missing $tool"; done
    for library in libavcodec libavformat libavutil libavfilter libswscale libswresample gdal proj libheif; do
        pkg-config --exists "$library" 2>/dev/null || missing="$missing $library"
    done
    [ -z "$missing" ] && exit 0
    echo "Install these, the libraries with their headers, and a Vulkan driver if there is no GPU:$missing" >&2
    exit 1
fi

for package in $packages; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -z "$missing" ] && exit 0
root=""
[ "$(id -u)" = 0 ] || root=sudo
echo "Installing:$missing"
$root apt-get update -qq || true
# shellcheck disable=SC2086
$root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing || {
    echo "Ask an administrator to run: apt-get install$missing" >&2
    exit 1
}
