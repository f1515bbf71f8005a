#!/usr/bin/env bash
# The committed assembly is what its generator writes, and the solver also passes without it.
set -euo pipefail
go generate ./internal/primaldual/kernel
git diff --exit-code internal/primaldual/kernel
go test -tags purego ./internal/primaldual/...
