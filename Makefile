# Files named deploy/*.mk add targets, and may append to these lists.
BUILD_PACKAGES := gcc libc6-dev liblpsolve55-dev libsuitesparse-dev
LAB_PACKAGES := openvswitch-switch mininet ethtool iperf3 iproute2 iputils-ping
# Ubuntu's chromium is a snap, which tests cannot drive.
TEST_PACKAGES := iptables etcd-server openssl prometheus flake8 mypy $(if $(shell grep -si '^ID.*ubuntu' /etc/os-release),,chromium)
BENCH_PACKAGES := coinor-cbc etcd-server lp-solve python3-os-ken $(if $(shell command -v npm),,nodejs npm)
HIGHS_PEER := test/bench/testdata/highs
LINT_STEPS := lint-go lint-python
# Tested under the race detector, with the packages below them.
CONCURRENT := client controller optimize/pfar internal/cli/load internal/switches/switchconn internal/testkit/emulate \
	$(addprefix internal/server/,api daemon feed metrics store) $(addprefix internal/offline/,progress sim)
# The race detector makes the longest tests of these ten times longer. So it runs them with -short, and they run in full without it.
LONG := ./controller ./internal/offline/sim

GOLANGCI_VERSION := 2.15.0
GO_BUILD_FLAGS :=
MODULE := $(shell sed -n 's/^module //p' go.mod)
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
# Open vSwitch's daemons are in sbin, which a user's PATH may lack.
export PATH := $(PATH):/usr/sbin:/sbin

.DEFAULT_GOAL := build
# Lab tests measure rates, so no other step may compete with them.
.NOTPARALLEL:
-include deploy/*.mk

# Each of these expands when its recipe runs, after the packages are installed.
all_packages = $(shell go list ./...)
lab_packages = $(shell go list -f '{{.ImportPath}} {{.ImportPath}} {{join .TestImports " "}} {{join .XTestImports " "}} ' ./... | \
	grep -F ' $(MODULE)/test/lab ' | cut -d ' ' -f 1)
other_packages = $(filter-out $(lab_packages),$(all_packages))
concurrent_patterns = $(foreach p,$(CONCURRENT),$(MODULE)/$(p) $(MODULE)/$(p)/%)
python_files = $(shell find . -name '*.py' -not -path './.*' -not -path './dist/*' -not -path '*/node_modules/*')
golangci = $(if $(shell golangci-lint version 2>/dev/null | grep -F ' $(GOLANGCI_VERSION) '),golangci-lint,bin/golangci-lint-$(GOLANGCI_VERSION))
# lint-go runs all of go vet, of which go test would repeat a part.
go_test := go test -vet=off
# Built beforehand, so that root writes nothing into a user's build cache.
lab_test = SLUICE_BINARY="$(CURDIR)/bin/sluice" SLUICE_DEMO="$(CURDIR)/bin/demo" $(go_test) -count=1 -p 1
as_root = $(if $(SUDO),-exec 'sudo -E env "PATH=$(PATH)"')

.PHONY: help build build-demo test lint lint-go linter lint-python test-unit test-lab bench demo clean
.PHONY: check-go build-packages lab-packages test-packages bench-packages

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed 's/:.*## /\t/' | awk -F '\t' '{printf "make %-14s %s\n", $$1, $$2}'

build: build-packages ## Build bin/sluice
	go build $(GO_BUILD_FLAGS) -o bin/sluice ./cmd/sluice

build-demo: build
	go build -o bin/demo ./deploy/lab/demo

demo: lab-packages build-demo ## Watch flows admitted, preempted and rerouted in a lab; STAY=1 keeps it up under load
	$(SUDO) bin/demo -sluice bin/sluice $(if $(filter-out 0,$(STAY)),-stay)

# The lab tests mostly wait, and the linters get the time that they leave idle.
test: test-packages build test-unit ## Install what is missing, then run every check and test
	@mkdir -p bin; chrt --idle 0 $(MAKE) --no-print-directory lint >bin/lint.log 2>&1 & \
	$(MAKE) --no-print-directory test-lab; tested=$$?; wait $$!; linted=$$?; cat bin/lint.log; [ $$tested$$linted = 00 ]

lint: test-packages $(LINT_STEPS) ## Run the compiler and the linters

lint-go: linter
	go build ./...
	go vet ./...
	$(golangci) run --allow-parallel-runners

# The lock makes a second caller wait for the first.
linter:
	@$(if $(filter bin/%,$(golangci)),mkdir -p bin && flock bin $(MAKE) --no-print-directory $(golangci))

# Optimising its hundred linters would take longer than running them.
bin/golangci-lint-$(GOLANGCI_VERSION):
	GOBIN="$(CURDIR)/bin" go install -gcflags 'github.com/...=-N -l' -ldflags '-s -w' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(GOLANGCI_VERSION)
	mv bin/golangci-lint $@

# Mininet has no type annotations, so its classes are Any.
lint-python:
	flake8 --max-line-length 120 $(python_files)
	mypy --strict --ignore-missing-imports --allow-subclassing-any $(python_files)

test-unit: test-packages ## Run the tests that need no lab
	@$(go_test) $(filter-out $(concurrent_patterns),$(other_packages)) $(LONG)
	@$(go_test) -race -short -p 3 $(filter $(concurrent_patterns),$(other_packages))

test-lab: test-packages build-demo ## Run the tests against Open vSwitch and Mininet, which need root
ifeq ($(if $(CI),,$(SUDO)),)
	@$(lab_test) -parallel 4 $(as_root) $(lab_packages)
else
	@printf '\n%s\n%s\n%s\n\n' '*** SKIPPED: every test against Open vSwitch and Mininet. ***' \
		'*** They need root. To run them through sudo:             ***' \
		'***     make test-lab CI=1                                ***' >&2
endif

bench: bench-packages build $(HIGHS_PEER)/node_modules ## Measure Sluice beside its peers; BENCH=pattern picks some
	$(lab_test) $(as_root) ./test/bench -run '^$$' -bench '$(or $(BENCH),.)' -benchtime 1x -timeout 2h

$(HIGHS_PEER)/node_modules: $(HIGHS_PEER)/package-lock.json | bench-packages
	npm ci --prefix $(HIGHS_PEER) --ignore-scripts --no-audit --no-fund

clean: ## Remove what was built
	rm -rf bin dist .mypy_cache

check-go:
	@deploy/check-go

build-packages lab-packages test-packages bench-packages: check-go
build-packages:
	@deploy/install-packages $(BUILD_PACKAGES)
lab-packages:
	@deploy/install-packages $(BUILD_PACKAGES) $(LAB_PACKAGES)
test-packages:
	@deploy/install-packages $(BUILD_PACKAGES) $(LAB_PACKAGES) $(TEST_PACKAGES)
bench-packages:
	@deploy/install-packages $(BUILD_PACKAGES) $(LAB_PACKAGES) $(BENCH_PACKAGES)
