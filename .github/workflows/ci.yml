name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The `rust-version` of Cargo.toml, so that it is tested and a new lint breaks nothing.
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - run: .ci/run

  # The product's tests need Linux for their windows, signals and devices. The library's run everywhere.
  macos:
    runs-on: macos-15
    timeout-minutes: 60
    env:
      # The latest GDAL that the crate has bindings for. Later ones keep its C interface.
      GDAL_VERSION: 3.12.0
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: brew install pkgconf ffmpeg gdal proj libheif
      - run: cargo test --release --locked --lib
      - run: cargo run --release --locked -- render scenes/street.toml -o out.mp4

  windows:
    runs-on: windows-2025
    # vcpkg compiles FFmpeg and GDAL whenever its cache is cold.
    timeout-minutes: 300
    defaults:
      run:
        shell: bash
    env:
      GDAL_VERSION: 3.12.0
      VCPKG_ROOT: C:\vcpkg
      VCPKGRS_DYNAMIC: 1
      PKG_CONFIG: C:\vcpkg\installed\x64-windows\tools\pkgconf\pkgconf.exe
      PKG_CONFIG_PATH: C:\vcpkg\installed\x64-windows\lib\pkgconfig
      GDAL_DATA: C:\vcpkg\installed\x64-windows\share\gdal
      PROJ_DATA: C:\vcpkg\installed\x64-windows\share\proj
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - uses: actions/cache@v4
        with:
          path: ~/AppData/Local/vcpkg/archives
          key: vcpkg-${{ github.run_id }}
          restore-keys: vcpkg-
      - run: vcpkg install --triplet x64-windows pkgconf "ffmpeg[x264]" gdal proj libheif
      - run: echo 'C:\vcpkg\installed\x64-windows\bin' >> "$GITHUB_PATH"
      - run: cargo test --release --locked --lib
      - run: cargo run --release --locked -- render scenes/street.toml -o out.mp4
