GO ?= go
PREFIX ?= /usr/local
VERSION :=
OUT := bin/git-sweets
LINTER_VERSION := v2.15.0
LINTER := bin/golangci-lint-$(LINTER_VERSION)
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)
CEPH := ceph-mon ceph-osd radosgw ceph-common s3cmd
CROSS := qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
DESKTOP := sugar-session sugar-calculate-activity python3-carquinyol sugar-themes sugar-icon-theme metacity \
	librsvg2-common telepathy-mission-control-5 fonts-dejavu-core xvfb xauth dbus-x11 locales xdotool procps
SHARE = $(DESTDIR)$(PREFIX)/share

# Every target compiles alike, so all share Go's build cache.
export CGO_ENABLED := 0
export GOFLAGS += -trimpath

.PHONY: api bench build clean demo dist docs fuzz heavy-peers install install-data lint linter test test-all

# The tag leaves out a Markdown library that would only slow the start. sweets.recipe gives VERSION and OUT.
build:
	$(GO) build -tags=urfave_cli_no_docs -ldflags='-s -X main.released=$(VERSION)' -o "$(OUT)" ./cmd/git-sweets

install: install-data
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/git-sweets "$(DESTDIR)$(PREFIX)/bin"

install-data: build
	bin/git-sweets manual --roff >bin/git-sweets.1
	install -d "$(SHARE)/man/man1" "$(SHARE)/doc/git-sweets/docs" "$(SHARE)/bash-completion/completions" \
		"$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_conf.d" "$(SHARE)/systemd/user"
	install -m 644 scripts/systemd/* "$(SHARE)/systemd/user"
	install -m 644 bin/git-sweets.1 "$(SHARE)/man/man1"
	install -m 644 README.md "$(SHARE)/doc/git-sweets"
	install -m 644 docs/* "$(SHARE)/doc/git-sweets/docs"
	install -m 644 scripts/completion/git-sweets.bash "$(SHARE)/bash-completion/completions/git-sweets"
	install -m 644 scripts/completion/_git-sweets "$(SHARE)/zsh/site-functions"
	install -m 644 scripts/completion/git-sweets.fish "$(SHARE)/fish/vendor_conf.d"

dist: build
	scripts/dist $(TARGETS)

demo: build
	scripts/demo

bench: build
	scripts/install-peers 0install-core python3-sugar3 gettext unzip gnupg pigz time curl $(CEPH)
	scripts/bench/bench.py $(ROWS)

# Rewrites the parts of the manual that come from the code.
docs: build
	bin/git-sweets manual >docs/commands.md
	$(GO) test ./recipe/lint -run TestManual -update

# Here a missing peer is a failure. Plain "go test" skips the tests that need it.
test:
	scripts/install-peers
	scripts/install-tools
	PATH="$(CURDIR)/bin/tools:$$PATH" SWEETS_REQUIRE_PEERS=1 $(GO) test -count=1 -timeout=27m -parallel=4 ./...

# Adds the tests against heavy peers, whose names start with TestHeavy.
test-all: test heavy-peers
	SWEETS_REQUIRE_PEERS=1 SWEETS_HEAVY=1 $(GO) test -count=1 -timeout=15m -parallel=4 -run '^TestHeavy' ./cmd/git-sweets

heavy-peers:
	scripts/install-peers $(CEPH) $(DESKTOP) $(CROSS)

fuzz:
	scripts/fuzz $(FUZZTIME)

lint: linter
	@unformatted=$$(gofmt -l cmd gitops hooks recipe release sign); \
		test -z "$$unformatted" || { echo "Run gofmt -w on:" $$unformatted; exit 1; }
	$(GO) build ./...
	$(GO) vet ./...
	$(LINTER) run ./...

linter: $(LINTER)

$(LINTER):
	GOBIN="$(CURDIR)/bin" $(GO) install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
	mv bin/golangci-lint $@

# RECORD=--record stores the API instead of checking it.
api: $(APIDIFF)
	scripts/check-api $(APIDIFF) $(RECORD)

$(APIDIFF):
	GOBIN="$(CURDIR)/bin" $(GO) install -ldflags=-s golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

clean:
	rm -rf bin dist
