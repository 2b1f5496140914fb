name: CI

on:
  push:
    branches: ["**"]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  DENO_VERSION: 2.9.6

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        job: [static, unit, db, queue, interop]
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - if: matrix.job == 'db' || matrix.job == 'unit'
        uses: mamba-org/setup-micromamba@v2
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/deno
            ~/.cache/surekit/*
            !~/.cache/surekit/package-*
            ~/.npm
            /tmp/surekit-conda-*
          key: ${{ matrix.job }}-${{ hashFiles('.ci/run', '*/deno.lock', 'interop/_tools.ts') }}
          restore-keys: ${{ matrix.job }}-
      - run: .ci/run ${{ matrix.job }}

  # JSR trusts this job by OIDC, once the package's settings name the repository.
  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: check
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - name: Check that the tag is the version in deno.json
        run: |
          version=$(deno eval 'console.log(JSON.parse(Deno.readTextFileSync("deno.json")).version)')
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "Cannot publish $GITHUB_REF_NAME as deno.json has version $version" >&2
            exit 1
          fi
      - run: deno publish
