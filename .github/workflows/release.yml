name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x86_64, os: ubuntu-22.04, target: x86_64-unknown-linux-gnu, library: libclangor_godot.so }
          - { platform: linux-aarch64, os: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu, library: libclangor_godot.so }
          - { platform: windows-x86_64, os: windows-latest, target: x86_64-pc-windows-msvc, library: clangor_godot.dll }
          - { platform: macos-aarch64, os: macos-latest, target: aarch64-apple-darwin, library: libclangor_godot.dylib }
          - { platform: macos-x86_64, os: macos-latest, target: x86_64-apple-darwin, library: libclangor_godot.dylib }
          - { platform: android-aarch64, os: ubuntu-latest, target: aarch64-linux-android, library: libclangor_godot.so }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add ${{ matrix.target }}
      - if: startsWith(matrix.platform, 'linux')
        run: sudo apt-get update && sudo apt-get install -y pkg-config libasound2-dev
      # AAudio, which cpal links to, came with API level 26. Android 15 asks for pages of 16 kB.
      - if: startsWith(matrix.platform, 'android')
        run: |
          tools="$ANDROID_NDK_LATEST_HOME/toolchains/llvm/prebuilt/linux-x86_64/bin"
          echo "CARGO_TARGET_AARCH64_LINUX_ANDROID_LINKER=$tools/aarch64-linux-android26-clang" >> "$GITHUB_ENV"
          echo "CARGO_TARGET_AARCH64_LINUX_ANDROID_RUSTFLAGS=-Clink-arg=-Wl,-z,max-page-size=16384" >> "$GITHUB_ENV"
      - run: cargo build --release --locked -p clangor-godot --target ${{ matrix.target }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: target/${{ matrix.target }}/release/${{ matrix.library }}
          if-no-files-found: error

  semver:
    runs-on: ubuntu-latest
    steps:
      # The check reads the earlier release from the history.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # A version of Rust whose rustdoc format the pinned cargo-semver-checks reads.
      - run: rustup toolchain install 1.95.0 --profile minimal && cargo +1.95.0 xtask semver

  package:
    needs: [build, semver]
    # The same as above, since packaging builds this platform's library again.
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: addons/clangor/bin
      # A universal export puts both of macOS's libraries in one folder.
      - run: mv addons/clangor/bin/macos-x86_64/libclangor_godot{,_intel}.dylib
      - run: rustup update stable && cargo xtask package
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: dist/*.zip
      - if: github.ref_type == 'tag'
        run: gh release create "$GITHUB_REF_NAME" dist/*.zip --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
