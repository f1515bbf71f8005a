#!/usr/bin/env bash
# Installs the Python client as a user would, and tests it against the fixtures and a running daemon.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go build -o "$scratch/bin/" ./cmd/lodm
pip install --quiet --disable-pip-version-check --no-deps --target "$scratch/site" ./clients/python
PATH=$scratch/bin:$PATH PYTHONPATH=$scratch/site python3 -m pytest -q clients/python
