.DEFAULT_GOAL := help
.PHONY: help build generate format lint test test-quick test-kind test-install demo demo-cluster dashboard bench image

TSX := node --import tsx
VITEST := node_modules/.bin/vitest run
DEPENDENCIES := node_modules/.package-lock.json
IMAGE ?= belfry:$(shell node -p "require('./package.json').version")

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{ printf "  %-14s %s\n", $$1, $$2 }'

# No dependency needs its install script, and one of them would look for a compiler.
$(DEPENDENCIES): package-lock.json
	npm ci --ignore-scripts --no-audit
	@touch $@

build: $(DEPENDENCIES) ## Compile into dist/
	@npm run --silent build

demo: build ## Run examples/ against a stand-in Discord and local TLS servers
	@BELFRY_TEST_BUILT=1 $(TSX) test/demo/main.ts

dashboard: build ## The demo, staying up with its dashboard until Ctrl-C
	@BELFRY_TEST_BUILT=1 $(TSX) test/demo/main.ts --stay

demo-cluster: build ## The demo on a real API server, through kubectl (needs Go)
	@BELFRY_TEST_BUILT=1 $(TSX) test/demo/main.ts --cluster

test: build ## Every suite, after installing what it needs
	@scripts/install-test-servers.sh
	BELFRY_TEST_BUILT=1 $(VITEST)

test-quick: $(DEPENDENCIES) ## The tests that need only Node
	$(VITEST) --project quick

test-kind: build ## The cluster suite on kind (needs Docker)
	BELFRY_TEST_BUILT=1 scripts/test-kind.sh

test-install: $(DEPENDENCIES) ## Install from a tarball, from Git and as the Dockerfile does, and run each
	$(TSX) test/install/main.ts

lint: $(DEPENDENCIES) ## Formatting, ESLint, types, and drift of generated files
	node_modules/.bin/prettier --check .
	npm run --silent lint
	npm run --silent typecheck
	npm run --silent generate -- --check

format: $(DEPENDENCIES) ## Format every file
	npm run --silent format

generate: $(DEPENDENCIES) ## Rewrite the CRDs, schemas, reference pages and deploy/ (needs Helm or Go)
	npm run --silent generate
	$(TSX) scripts/generate-deploy.ts

bench: build ## Run every benchmark, or one with ONLY=tls
	@for name in $(or $(ONLY),autocreate tls alerts ct operator dashboard cli); do BELFRY_TEST_BUILT=1 $(TSX) bench/$$name.ts || exit; done

image: ## Build the container image (needs Docker)
	docker build --tag $(IMAGE) .
