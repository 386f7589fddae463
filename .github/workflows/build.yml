name: Build

on:
  push:
    branches: [main]
    tags: ["v[0-9]*"]
  pull_request:

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A build runs only on its own glibc or a newer one. This image has 2.28, the oldest that the actions run on.
          - os: ubuntu-latest
            # Built there, the archive needs only glibc 2.28.
            container: quay.io/pypa/manylinux_2_28_x86_64
          - os: macos-latest
          - os: windows-latest
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - name: Install rustup, which the container lacks
        if: matrix.container
        shell: bash
        run: |
          curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          echo "$HOME/.cargo/bin" >>"$GITHUB_PATH"
      - run: rustup toolchain install 1.95 --profile minimal
      - run: rustup default 1.95
      - run: cargo test --workspace
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v4
        with:
          name: sineswarm-${{ runner.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error

  checks:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: rustup target add x86_64-pc-windows-gnu aarch64-apple-darwin
      - run: bash .ci/run

  release:
    if: github.ref_type == 'tag'
    needs: [bundle, checks]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
      TAG: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: sineswarm-*
          merge-multiple: true
      - name: Attach the three archives to the tag's release
        run: |
          archives=("sineswarm-${TAG#v}"-{linux-x86_64.tar.gz,macos-universal.zip,windows-x86_64.zip})
          ls "${archives[@]}" || { echo "::error::The tag must be v and the version in Cargo.toml"; exit 1; }
          gh release view "$TAG" >/dev/null 2>&1 || gh release create "$TAG" --verify-tag --title "Sineswarm ${TAG#v}" --generate-notes
          gh release upload "$TAG" "${archives[@]}" --clobber
