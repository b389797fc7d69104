# Checks that programs written against the released Go API still compile.
LINT_STEPS += lint-api
RELEASED_COMMIT := 26e997d030863dd14380d53cc836f59c018934ed
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
apidiff := bin/apidiff-$(APIDIFF_VERSION)

.PHONY: lint-api

lint-api: $(apidiff)
	python3 deploy/apidiff.py $(apidiff) $(RELEASED_COMMIT)

$(apidiff):
	GOBIN="$(CURDIR)/bin" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@
