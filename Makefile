UNDERTONE := node bin/undertone.js
ifneq ($(wildcard ../shared/data),)
export UNDERTONE_DATA ?= $(abspath ../shared/data)
endif

.PHONY: build demo test lint docs

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

build: node_modules/.package-lock.json
	@npm run --silent build

demo: build
	@$(UNDERTONE) demo $(ARGS)

test: build
	npx jest $(ARGS)

lint: node_modules/.package-lock.json
	npm run --silent lint

# Rewrites the pages that are generated from the commands and settings.
docs: build
	node dist/scripts/write-reference.js
