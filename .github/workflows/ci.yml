name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    name: ${{ matrix.stages }}
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        stages: [test paper bench docs packaging wheel tsan, lint, asan]
    container:
      image: debian:12
      # The packaging and wheel stages mount file systems in a namespace, and the sanitizers need a setting of the kernel.
      options: --privileged
    steps:
      - name: Prepare the container
        run: |
          apt-get update && apt-get install -y --no-install-recommends git ca-certificates
          git config --global --add safe.directory '*'
          # GCC 12's sanitizers cannot cope with more address randomisation than this.
          echo 28 > /proc/sys/vm/mmap_rnd_bits
      - uses: actions/checkout@v7
        with:
          # .ci/wheel/try gives this repository to pip, and refuses a shallow one.
          fetch-depth: 0
      - run: bash .ci/run ${{ matrix.stages }}
