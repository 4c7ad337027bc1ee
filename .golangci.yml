version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - wastedassign
  settings:
    depguard:
      rules:
        # The mathematics reaches neither files nor the network.
        core:
          list-mode: strict
          files: ["**/internal/core/**", "!$test"]
          allow: [cmp$, context$, errors$, fmt$, iter$, math, runtime$, runtime/debug$, slices$, sort$, strconv$, sync,
                  github.com/tqscluster/tqs-cluster/internal/core,
                  github.com/tqscluster/tqs-cluster/internal/budget,
                  github.com/tqscluster/tqs-cluster/internal/dense,
                  github.com/tqscluster/tqs-cluster/internal/fault]
        # Each of its packages imports only those before it.
        core-tree:
          files: ["**/internal/core/tree/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/sweep}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/form}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/apply}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-sweep:
          files: ["**/internal/core/sweep/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/form}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/apply}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-form:
          files: ["**/internal/core/form/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/apply}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-apply:
          files: ["**/internal/core/apply/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-compress:
          files: ["**/internal/core/compress/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-build:
          files: ["**/internal/core/build/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-solve:
          files: ["**/internal/core/solve/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
    errcheck:
      exclude-functions:
        # A report that cannot be printed has nowhere to say so.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
