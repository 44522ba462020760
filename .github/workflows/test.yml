name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  OMP_NUM_THREADS: 1
  OPENBLAS_NUM_THREADS: 1
  PYTHONUTF8: 1  # nbdev opens notebooks in the system's encoding

jobs:
  tests:
    name: ${{ matrix.os }}, ${{ matrix.versions.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        versions:
          - { name: oldest, python: "3.11", pip: "-c .ci/oldest.txt" }
          - { name: newest, python: "3.14", pip: "" }
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.versions.python }}
      # The tests that need MODFLOW 6 run on Linux, with conda-forge's build. Elsewhere they skip.
      - uses: mamba-org/setup-micromamba@v2
        if: runner.os == 'Linux'
        with:
          environment-name: modflow
          create-args: --channel conda-forge modflow6
          init-shell: none
      - name: Put mf6 on the PATH
        if: runner.os == 'Linux'
        run: |
          mf6="$MAMBA_ROOT_PREFIX/envs/modflow/bin/mf6"
          "$mf6" --version
          sudo ln -s "$mf6" /usr/local/bin/mf6
      - run: python -m pip install ${{ matrix.versions.pip }} -e ".[dev]"
      - run: python -m pytest
