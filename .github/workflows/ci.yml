# Tests every push and pull request. For a tag such as v0.1.0, it also attaches wheels and
# stand-alone binaries to a GitHub release. It publishes to no registry.
name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    # scripts/test installs cvc5, Why3, Boogie and Dafny only as root, and the tests are written for
    # Debian 12's versions of them. Rust is pinned because a newer Clippy has new warnings.
    container:
      image: rust:1.95-bookworm
      # Some tests orphan a backend, and a container has no process to reap it otherwise.
      options: --init
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup component add clippy rustfmt
      - name: Install micromamba, with which scripts/test installs Lean
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: scripts/test

  build:
    if: startsWith(github.ref, 'refs/tags/v')
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      ARCHIVE: polyqent-smt-${{ github.ref_name }}-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: "1.95"
          # On Linux it builds against an old glibc, so that the result runs on old systems too.
          manylinux: "2014"
          args: --release --out wheels

      - name: Smoke-test the wheel
        run: |
          python -m venv "$RUNNER_TEMP/venv"
          bin=$RUNNER_TEMP/venv/bin
          "$bin/pip" install --only-binary :all: wheels/*.whl
          test "$("$bin/polyqent-smt" --version)" = "polyqent-smt ${GITHUB_REF_NAME#v}"
          "$bin/polyqent-smt" --timeout 60 examples/lyapunov.smt2 | tee "$RUNNER_TEMP/reply"
          grep -qx sat "$RUNNER_TEMP/reply"
          "$bin/python" -c 'import polyqent_smt; assert polyqent_smt.execute("examples/lyapunov.smt2")[0] == "sat"'
          # That example needs no backend, so this starts the z3 that came with the wheel.
          test "$(echo '(check-sat)' | "$bin/polyqent-smt" --timeout 60 --strategy pass-through)" = sat

      - name: Pack the wheel's executable as the stand-alone binary
        run: |
          mkdir "$ARCHIVE" dist
          cp "$RUNNER_TEMP/venv/bin/polyqent-smt" scripts/install-backends README.md LICENSE-* "$ARCHIVE"
          tar -czf "dist/$ARCHIVE.tar.gz" "$ARCHIVE"
          cp wheels/*.whl dist

      - name: Smoke-test the stand-alone binary
        run: |
          tar -xzf "dist/$ARCHIVE.tar.gz" -C "$RUNNER_TEMP"
          solver=$RUNNER_TEMP/$ARCHIVE/polyqent-smt
          "$solver" --timeout 60 --certificate "$RUNNER_TEMP/proof" examples/lyapunov.smt2 | tee "$RUNNER_TEMP/reply"
          grep -qx sat "$RUNNER_TEMP/reply"
          "$solver" --check "$RUNNER_TEMP/proof" examples/lyapunov.smt2

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  release:
    needs: [test, build]
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - name: Create the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
