#!/usr/bin/env bash
# The committed assembly is what its generator writes, and the solver also passes without it.
set -euo pipefail
go generate ./internal/solve/primaldual/kernel
git diff --exit-code internal/solve/primaldual/kernel
go test -tags purego ./internal/solve/primaldual/... ./internal/solve/tilt ./internal/solve/grouped
