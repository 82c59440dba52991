GO ?= go
LINTER_VERSION := v2.15.0
LINTER := bin/golangci-lint-$(LINTER_VERSION)

.PHONY: bench build demo docs test lint clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -tags urfave_cli_no_docs -o bin/git-sweets ./cmd/git-sweets

demo: build
	scripts/demo

bench: build
	scripts/install-peers 0install-core python3-sugar3 gettext unzip gnupg pigz time
	scripts/bench/bench.py $(ROWS)

# Rewrites the parts of the manual that come from the code.
docs:
	$(GO) test ./recipe/lint -run TestManual -update

# Here a missing peer is a failure. Plain "go test" skips the tests that need it.
test:
	scripts/install-peers
	SWEETS_REQUIRE_PEERS=1 $(GO) test -count=1 ./...

lint: $(LINTER)
	@unformatted=$$(gofmt -l cmd gitops hooks recipe release sign); \
		test -z "$$unformatted" || { echo "Run gofmt -w on:" $$unformatted; exit 1; }
	$(GO) build ./...
	$(GO) vet ./...
	GOOS=windows $(GO) build ./...
	$(LINTER) run ./...

$(LINTER):
	GOBIN="$(CURDIR)/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
	mv bin/golangci-lint $@

clean:
	rm -rf bin dist
