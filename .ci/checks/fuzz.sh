#!/usr/bin/env bash
# Runs every fuzz test in the module for FUZZTIME (default 4s) each. A failing input is saved under testdata/fuzz.
set -euo pipefail

go list -f '{{$p := .}}{{range .TestGoFiles}}{{$p.ImportPath}} {{$p.Dir}}/{{.}}
{{end}}{{range .XTestGoFiles}}{{$p.ImportPath}} {{$p.Dir}}/{{.}}
{{end}}' ./... | while read -r package file; do
  [ -n "$file" ] || continue
  for name in $(sed -nE 's/^func (Fuzz[[:alnum:]_]*)\(.*/\1/p' "$file"); do
    echo "$package $name"
    go test "$package" -run '^$' -fuzz "^$name\$" -fuzztime "${FUZZTIME:-4s}" -fuzzminimizetime 1s </dev/null | sed '/^fuzz: /d'
  done
done
