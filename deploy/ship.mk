# Installing and packaging; see docs/install.md.
PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX:/=)),/etc,$(PREFIX:/=)/etc)
VERSION = $(shell deploy/packaging/version)
DIST := dist
# BINARY=path packs one that is already built.
BINARY := bin/release/sluice

TEST_PACKAGES += git binutils systemd shellcheck
LINT_STEPS += lint-shell
SHELL_SCRIPTS := $(addprefix deploy/packaging/,base-images dist install notices stage version debian/postinst debian/postrm debian/prerm) \
	deploy/check-go deploy/with-node $(wildcard test/machines/*) .ci/run
installer = DESTDIR='$(DESTDIR)' PREFIX='$(PREFIX:/=)' SYSCONFDIR='$(SYSCONFDIR)' deploy/packaging/install

.PHONY: install uninstall dist test-image lint-shell bin/release/sluice

bin/release/sluice: build-packages
	go build $(GO_BUILD_FLAGS) -trimpath -buildvcs=false -ldflags '-s -w -X main.version=$(VERSION)' -o $@ ./cmd/sluice

install: $(BINARY) ## Install under PREFIX (/usr/local), or DESTDIR/PREFIX
	@$(installer) '$(BINARY)'

uninstall: ## Undo make install, leaving the config and state
	@$(installer) --remove

dist: $(BINARY) ## Write a tarball, a .deb and the source to dist/
	@deploy/packaging/dist '$(BINARY)' '$(VERSION)' '$(DIST)'

test-image: lab-packages build ## Try the Dockerfile, the compose lab and the .deb on a fresh Debian; needs root
	@deploy/install-packages buildah debootstrap docker-compose
	SLUICE_IMAGE_DIR=$(or $(IMAGE_DIR),/var/tmp/sluice-images) $(lab_test) $(as_root) -v -timeout 1h -run OnFreshDebian ./test/packaging

lint-shell:
	shellcheck $(SHELL_SCRIPTS)
