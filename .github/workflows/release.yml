name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  # The runner has an NDK, which `cargo xtask cross` finds.
  cross:
    strategy:
      fail-fast: false
      matrix:
        part: [windows, android, arm64, linux]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      # Bubblewrap needs user namespaces.
      - run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: rustup update stable && cargo xtask cross ${{ matrix.part }}
      - uses: actions/upload-artifact@v4
        with:
          name: library-${{ matrix.part }}
          path: addons/clangor/bin
          if-no-files-found: error

  # With Apple's own SDK and linker.
  macos:
    runs-on: macos-latest
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
      CARGO_PROFILE_RELEASE_STRIP: symbols
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - run: cargo build --release --locked -p clangor-godot --target aarch64-apple-darwin --target x86_64-apple-darwin
      # A universal export puts both libraries in one folder, so their names differ.
      - run: |
          mkdir -p bin/macos-aarch64 bin/macos-x86_64
          cp target/aarch64-apple-darwin/release/libclangor_godot.dylib bin/macos-aarch64/
          cp target/x86_64-apple-darwin/release/libclangor_godot.dylib bin/macos-x86_64/libclangor_godot_intel.dylib
          codesign --force --sign - bin/*/*.dylib
      - uses: actions/upload-artifact@v4
        with:
          name: library-macos
          path: bin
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
    needs: [cross, macos, semver]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          pattern: library-*
          merge-multiple: true
          path: addons/clangor/bin
      - run: rustup update stable && cargo xtask package --as-built
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: dist/*.zip
      - if: github.ref_type == 'tag'
        run: gh release create "$GITHUB_REF_NAME" dist/*.zip --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
