UNDERTONE := node bin/undertone.js
ifneq ($(wildcard ../shared/data),)
export UNDERTONE_DATA ?= $(abspath ../shared/data)
endif

.PHONY: build demo live test test-install test-models onnx-runtime lint docs

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

build: node_modules/.package-lock.json
	@npm run --silent build

demo: build
	@$(UNDERTONE) demo $(ARGS)

live: build
	@$(UNDERTONE) live $(ARGS)

test: build
	npx jest $(ARGS)

test-install: build
	UNDERTONE_TEST_INSTALL=1 npx jest test/install

# The real transformers, against Python's answers. It downloads 2.5 GB into the cache, once.
test-models: onnx-runtime
	UNDERTONE_TEST_MODELS=1 npx jest --runInBand test/models $(ARGS)

# Installs ONNX Runtime into the cache, as the first use of a transformer does. Without it, make test skips those.
onnx-runtime: build
	node -e 'require("./dist/lib/transformers/onnx-runtime").provideRuntime().then(console.log)'

lint: node_modules/.package-lock.json
	npm run --silent lint

# Rewrites the pages that are generated from the commands and settings.
docs: build
	node dist/scripts/write-reference.js

STUDY ?= all
RESULTS ?= results
.PHONY: study study-docs
study: build
	@$(UNDERTONE) study $(STUDY) --out "$(RESULTS)" $(ARGS)

# Puts a run's main tables and charts into docs/studies.md.
study-docs: build
	node dist/scripts/write-study-docs.js "$(RESULTS)"

COMPOSE ?= docker compose --file infra/compose.yaml
.PHONY: dashboards token up down replay check-image check-kubernetes

# Rewrites grafana/dashboards from the TypeScript beside it.
dashboards: build
	node dist/scripts/write-dashboards.js

# The secret that opens the monitor's page and Grafana's admin account.
token:
	@umask 077; grep -qs '^UNDERTONE_TOKEN=.' infra/.env || \
	  printf '\nUNDERTONE_TOKEN=%s\n' "$$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')" >> infra/.env

up: token
	@$(COMPOSE) version > /dev/null 2>&1 || { echo "make up needs Docker with Compose 2. Without it, try make demo." >&2; exit 1; }
	$(COMPOSE) build
	$(COMPOSE) up --detach --wait $(ARGS)
	@echo "Grafana     http://$$($(COMPOSE) port grafana 3000)"
	@echo "Prometheus  http://$$($(COMPOSE) port prometheus 9090)"
	@echo "Live page   http://$$($(COMPOSE) port monitor 4140)  (its token is in infra/.env)"
	@echo "Next, make replay fills the dashboards."

down: token
	$(COMPOSE) --profile on-demand down --remove-orphans $(ARGS)

# Into the compose stack while that runs; else into the cluster that KAFKA_BROKERS or `undertone local up` gives.
replay:
	@if [ -z "$$KAFKA_BROKERS" ] && [ -f infra/.env ] && [ -n "$$($(COMPOSE) ps --quiet kafka 2> /dev/null)" ]; then \
	  $(COMPOSE) run --rm --use-aliases \
	    $(if $(UNDERTONE_DATA),--volume "$$(realpath "$(UNDERTONE_DATA)"):/data:ro" --env UNDERTONE_DATA=/data) \
	    replay $(ARGS); \
	else \
	  $(MAKE) --no-print-directory build && node dist/scripts/replay.js $(ARGS); \
	fi

# The deployment test, on what the Dockerfile's steps produce instead of on this checkout. Needs no Docker.
check-image: build
	UNDERTONE_TEST_IMAGE=1 npx jest test/kafka/deployment

# Needs kustomize, kubectl, kube-apiserver and etcd, which conda-forge has. It runs no container.
check-kubernetes: build
	UNDERTONE_TEST_KUBERNETES=1 npx jest test/kubernetes

# Rebuilds the bundled starter model from SemEval's training file, and scores it on the test file.
.PHONY: starter
starter: build
	node dist/scripts/build-starter.js
	$(UNDERTONE) evaluate "$(UNDERTONE_DATA)/semeval/test.tsv"

# Tunes the multilingual model again. PYTHON must have scripts/multilingual/requirements.txt installed.
.PHONY: multilingual
multilingual: build
	node dist/scripts/build-multilingual.js

# Distils the compact model again, with the same PYTHON.
.PHONY: compact
compact: build
	node dist/scripts/build-compact.js

# Real Kafka, broken on purpose. ARGS names scenarios, or gives --seed; see docs/operations.md.
FAULTS := node --require ./test/faults/typescript.js
.PHONY: test-faults test-faults-short soak
test-faults: build
	$(FAULTS) test/faults/suite.ts $(ARGS)

test-faults-short: build
	$(FAULTS) test/faults/suite.ts --short $(ARGS)

soak: build
	$(FAULTS) test/faults/soak.ts $(ARGS)

.PHONY: accuracy

# The table in docs/models.md. ARGS picks rows by words of their names: make accuracy ARGS="peru sentiment140,lsh"
accuracy: build
	@node dist/bench/accuracy.js $(ARGS)

.PHONY: bench

# The figures in docs/performance.md. ARGS picks parts: make bench ARGS="throughput latency --repeats 5"
bench: build
	@node dist/bench/speed.js $(ARGS)

# The compact model against fastText, which PYTHON must have, and against the other bundled models.
.PHONY: bench-compact
bench-compact: build
	@node dist/bench/compact.js $(ARGS)

# The multilingual model against the same one in PyTorch, which PYTHON must have.
.PHONY: bench-transformer
bench-transformer: build
	@node dist/bench/transformer.js $(ARGS)

# The table in docs/trends.md. ARGS picks parts.
.PHONY: bench-trends
bench-trends: build
	@node dist/bench/trends.js $(ARGS)

# The figures in docs/reports.md. ARGS names another built checkout to compare with.
.PHONY: bench-report
bench-report: build
	@node dist/bench/report.js $(ARGS)

.PHONY: bench-learning
# The figures in docs/labelling.md. ARGS picks runs: make bench-learning ARGS="starter:en-dynasent"
bench-learning: build
	@node dist/bench/learning.js $(ARGS)
