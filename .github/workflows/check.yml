# Not run yet: it was written without access to GitHub Actions, macOS or Windows.
name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: rustup update stable
      # Ubuntu forbids the user namespaces in which the tests have a network and disks of their own.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: scripts/test
      - run: scripts/package
      - uses: actions/upload-artifact@v4
        with: { name: deb, path: target/release/*.deb }

  # The end-to-end tests need Linux.
  other:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: rustup update stable
      - run: npm ci
      - run: npm run build
      - run: npm run test:ui
      - run: cargo clippy --workspace --locked --all-targets -- --deny warnings
      - run: cargo test --workspace --locked
      - run: cargo run --locked --package sayso -- --version
