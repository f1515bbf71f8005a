#!/usr/bin/env bash
# Runs every fuzz test in the module for FUZZTIME (default 4s) each. A failing input is saved under testdata/fuzz.
set -euo pipefail

fuzz() {
  echo "$1 $2"
  local output
  output=$(go test "$1" -run '^$' -fuzz "^$2\$" -fuzztime "${FUZZTIME:-4s}" -fuzzminimizetime 1s </dev/null 2>&1) && return
  # Go sometimes reports the end of the fuzzing time as a failure, with no input to blame.
  if grep -qx ' *context deadline exceeded' <<<"$output" && ! grep -q 'Failing input' <<<"$output"; then
    return
  fi
  echo "$output"
  return 1
}

go list -f '{{$p := .}}{{range .TestGoFiles}}{{$p.ImportPath}} {{$p.Dir}}/{{.}}
{{end}}{{range .XTestGoFiles}}{{$p.ImportPath}} {{$p.Dir}}/{{.}}
{{end}}' ./... | while read -r package file; do
  [ -n "$file" ] || continue
  for name in $(sed -nE 's/^func (Fuzz[[:alnum:]_]*)\(.*/\1/p' "$file"); do
    fuzz "$package" "$name"
  done
done
