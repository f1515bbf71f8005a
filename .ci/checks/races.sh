#!/usr/bin/env bash
# The packages that share work between goroutines, under the race detector.
set -euo pipefail
CGO_ENABLED=1 go test -race -timeout 30m ./network ./trip ./window ./stream ./result ./solver/routes ./internal/solve/primaldual \
  ./internal/bus/... ./internal/daemon/... ./internal/ingest ./internal/pipeline ./internal/worker ./internal/replay
