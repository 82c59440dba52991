version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - lll
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # Imports point down the list cmd, hooks, release, recipe, sign, gitops.
    depguard:
      rules:
        gitops:
          files: ["**/gitops/**"]
          deny:
            - { pkg: git-sweets/sign, desc: gitops is the lowest layer }
            - { pkg: git-sweets/recipe, desc: gitops is the lowest layer }
            - { pkg: git-sweets/release, desc: gitops is the lowest layer }
            - { pkg: git-sweets/hooks, desc: gitops is the lowest layer }
        sign:
          files: ["**/sign/**"]
          deny:
            - { pkg: git-sweets/recipe, desc: recipe is above sign }
            - { pkg: git-sweets/release, desc: release is above sign }
            - { pkg: git-sweets/hooks, desc: hooks is above sign }
        recipe:
          files: ["**/recipe/**", "!$test"]
          deny:
            - { pkg: git-sweets/gitops$, desc: recipe sees a project through fs.FS and knows no git }
            - { pkg: git-sweets/release, desc: release is above recipe }
            - { pkg: git-sweets/hooks, desc: hooks is above recipe }
        release:
          files: ["**/release/**"]
          deny:
            - { pkg: git-sweets/hooks, desc: hooks is above release }
        go-git:
          files: ["$all", "!**/gitops/**"]
          deny:
            - { pkg: github.com/go-git/, desc: only gitops imports go-git }
        openpgp:
          files: ["$all", "!**/sign/**"]
          deny:
            - { pkg: github.com/ProtonMail/go-crypto, desc: only sign imports go-crypto }
        cli:
          files: ["$all", "!**/cmd/**"]
          deny:
            - { pkg: github.com/urfave/cli, desc: only cmd knows the command line }
        subprocesses:
          files: ["$all", "!$test", "!**/gitops/**", "!**/sign/gpg.go", "!**/internal/build/builder/**", "!**/internal/system/**", "!**/archive/foreign.go"]
          deny:
            - { pkg: os/exec, desc: each program that is started has one home }
    errcheck:
      # Writing to the terminal or a hash has no useful failure.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocritic:
      disabled-checks:
        - appendAssign
    lll:
      line-length: 120
      tab-width: 4
    misspell:
      ignore-rules: [licence]
    revive:
      enable-default-rules: true
    staticcheck:
      checks: [all]
  exclusions:
    rules:
      - linters: [errcheck]
        source: '^\s*defer .*(Close|RemoveAll)\('

formatters:
  enable:
    - gofmt
