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
                  github.com/tqscluster/tqs-cluster/internal/elementwise,
                  github.com/tqscluster/tqs-cluster/internal/expr,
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
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/frontal}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/krylov}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-sweep:
          files: ["**/internal/core/sweep/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/form}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/apply}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/frontal}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/krylov}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-form:
          files: ["**/internal/core/form/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/apply}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/frontal}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/krylov}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-apply:
          files: ["**/internal/core/apply/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/compress}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/frontal}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/krylov}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-compress:
          files: ["**/internal/core/compress/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/frontal}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/krylov}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-build:
          files: ["**/internal/core/build/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/frontal}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/krylov}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-solvers:
          files: ["**/internal/core/frontal/*.go", "**/internal/core/krylov/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/solve}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-solve:
          files: ["**/internal/core/solve/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/build}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/algebra}
        core-evolve:
          files: ["**/internal/core/*/*.go", "!**/internal/core/evolve/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/evolve}
        core-eigen:
          files: ["**/internal/core/*/*.go", "!**/internal/core/eigen/*.go"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/core/eigen}
        # The file formats lie in layers, and none knows the cluster or the packages that are built on them.
        files:
          files: ["**/internal/file/**", "!$test"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/coordinator}
            - {pkg: github.com/tqscluster/tqs-cluster/worker}
            - {pkg: github.com/tqscluster/tqs-cluster/transport}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/wire}
            - {pkg: github.com/tqscluster/tqs-cluster/tqs/}
        files-1:
          files: ["**/internal/file/atomicfile/*.go", "**/internal/file/text/*.go", "**/internal/file/tqsfile/*.go", "**/internal/file/filetest/*.go", "!$test"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/array$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/checkpoint$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/phylo$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/npy$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/market$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/table$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/linear$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/npz$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/treefile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/densefile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/edgelist$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/arrayfile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/swc$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/kind$}
        files-2:
          files: ["**/internal/file/array/*.go", "**/internal/file/checkpoint/*.go", "**/internal/file/phylo/*.go", "!$test"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/npy$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/market$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/table$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/linear$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/npz$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/treefile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/densefile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/edgelist$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/arrayfile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/swc$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/kind$}
        files-3:
          files: ["**/internal/file/npy/*.go", "**/internal/file/market/*.go", "**/internal/file/table/*.go", "**/internal/file/linear/*.go", "!$test"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/npz$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/treefile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/densefile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/edgelist$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/arrayfile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/swc$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/kind$}
        files-4:
          files: ["**/internal/file/npz/*.go", "**/internal/file/treefile/*.go", "**/internal/file/densefile/*.go", "**/internal/file/edgelist/*.go", "!$test"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/arrayfile$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/swc$}
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/kind$}
        files-5:
          files: ["**/internal/file/arrayfile/*.go", "**/internal/file/swc/*.go", "!$test"]
          deny:
            - {pkg: github.com/tqscluster/tqs-cluster/internal/file/kind$}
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
