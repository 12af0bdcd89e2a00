name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    env:
      PYTHONUTF8: "1"
      WMREP_DATA: ${{ github.workspace }}/.data
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0  # the tests of released names and formats read an earlier commit
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install --requirement requirements.txt
      - run: python -m pip install --no-deps --editable .
      - run: ruff check .
      - run: mypy
      - run: wmrep fetch open
      - run: pytest -n auto --dist worksteal
        env:
          OMP_NUM_THREADS: "1"  # every core has a test process of its own
          OPENBLAS_NUM_THREADS: "1"
          WMREP_MIRROR: ${{ env.WMREP_DATA }}
