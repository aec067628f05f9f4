version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
  exclusions:
    generated: strict
    presets:
      - std-error-handling
    rules:
      # These are the names of the C functions.
      - path: cmd/libvarineq/
        text: "var-naming"
  settings:
    staticcheck:
      # The defaults, less ST1005: messages start with names such as M and F.
      checks: ["all", "-ST1000", "-ST1003", "-ST1005", "-ST1016", "-ST1020", "-ST1021", "-ST1022"]
    # The layers of docs/architecture.md. Each may import only what it lists.
    depguard:
      rules:
        simd:
          files: ["${config-path}/internal/host/**", "${config-path}/simd/**", "${config-path}/internal/fused/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/klauspost/cpuid/v2
            - golang.org/x/sync
            - golang.org/x/sys
            - github.com/varineq/varineq/internal/host
            - github.com/varineq/varineq/simd
            - github.com/varineq/varineq/internal/fused
        sparse:
          files: ["${config-path}/sparse/**", "${config-path}/internal/triplet/**", "${config-path}/internal/locality/**", "${config-path}/internal/packing/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/klauspost/cpuid/v2
            - golang.org/x/sync
            - golang.org/x/sys
            - github.com/varineq/varineq/internal/host
            - github.com/varineq/varineq/simd
            - github.com/varineq/varineq/internal/fused
            - github.com/varineq/varineq/sparse
            - github.com/varineq/varineq/internal/triplet
            - github.com/varineq/varineq/internal/packing
        algebra:
          files: ["${config-path}/internal/ordering/**", "${config-path}/internal/factor/**", "${config-path}/internal/multigrid/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/klauspost/cpuid/v2
            - golang.org/x/sync
            - golang.org/x/sys
            - github.com/varineq/varineq/internal/host
            - github.com/varineq/varineq/simd
            - github.com/varineq/varineq/internal/fused
            - github.com/varineq/varineq/sparse
            - github.com/varineq/varineq/internal/triplet
            - github.com/varineq/varineq/internal/ordering
            - github.com/varineq/varineq/internal/factor
            - github.com/varineq/varineq/internal/multigrid
        kernel:
          files: ["${config-path}/kernel/**", "${config-path}/internal/convex/**", "${config-path}/internal/linear/**", "${config-path}/internal/engine/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/klauspost/cpuid/v2
            - golang.org/x/sync
            - golang.org/x/sys
            - github.com/varineq/varineq/internal/host
            - github.com/varineq/varineq/simd
            - github.com/varineq/varineq/internal/fused
            - github.com/varineq/varineq/sparse
            - github.com/varineq/varineq/internal/triplet
            - github.com/varineq/varineq/internal/packing
            - github.com/varineq/varineq/kernel
            - github.com/varineq/varineq/internal/convex
            - github.com/varineq/varineq/internal/linear
            - github.com/varineq/varineq/internal/locality
            - github.com/varineq/varineq/internal/engine
        solvers:
          files: ["${config-path}/solvers/**", "${config-path}/mpi/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/klauspost/cpuid/v2
            - golang.org/x/sync
            - golang.org/x/sys
            - github.com/varineq/varineq/internal/host
            - github.com/varineq/varineq/simd
            - github.com/varineq/varineq/internal/fused
            - github.com/varineq/varineq/sparse
            - github.com/varineq/varineq/internal/triplet
            - github.com/varineq/varineq/kernel
            - github.com/varineq/varineq/internal/convex
            - github.com/varineq/varineq/internal/linear
            - github.com/varineq/varineq/internal/locality
            - github.com/varineq/varineq/internal/engine
            - github.com/varineq/varineq/internal/ordering
            - github.com/varineq/varineq/internal/factor
            - github.com/varineq/varineq/internal/multigrid
            - github.com/varineq/varineq/solvers/internal
        problems:
          files: ["${config-path}/problems/**", "${config-path}/internal/rowwise/**", "${config-path}/internal/files/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/klauspost/cpuid/v2
            - golang.org/x/sync
            - golang.org/x/sys
            - golang.org/x/text
            - github.com/varineq/varineq/internal/host
            - github.com/varineq/varineq/simd
            - github.com/varineq/varineq/internal/fused
            - github.com/varineq/varineq/sparse
            - github.com/varineq/varineq/internal/triplet
            - github.com/varineq/varineq/kernel
            - github.com/varineq/varineq/internal/convex
            - github.com/varineq/varineq/internal/linear
            - github.com/varineq/varineq/internal/locality
            - github.com/varineq/varineq/internal/engine
            - github.com/varineq/varineq/internal/rowwise
            - github.com/varineq/varineq/internal/files

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
