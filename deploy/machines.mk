# The lab tests on what users run, but this machine may not be; see docs/contributing.md.
VM_PACKAGES := qemu-system-x86 busybox-static kmod xz-utils sudo systemd iptables vlan
DEBIAN_PACKAGES := debootstrap debian-archive-keyring
KERNEL_TESTS := (OnBothDatapaths|OnKernel)$$
DEBIAN13_TESTS := ./test/lab ./test/e2e
# How many virtual machines share the tests. Each takes a core.
VMS := 1

# Through sudo it uses root's caches, so that root writes nothing into a user's.
in_debian13 = mkdir -p bin && $(if $(SUDO),sudo -H env "PATH=$(PATH)") test/machines/debian trixie

.PHONY: test-kernel test-debian13 test-this-release this-release vm-packages debian-packages machines

test-kernel: vm-packages build-demo ## Run lab tests on the kernel datapath, in a virtual machine; RUN=pattern picks others
	@VMS=$(VMS) VERBOSE=$(if $(value RUN),1) test/machines/kernel-tests '$(or $(value RUN),$(KERNEL_TESTS))' \
		$(patsubst $(MODULE)/%,./%,$(lab_packages))

test-debian13: debian-packages ## Build on Debian 13, and run lab tests on its Open vSwitch; needs root
	@$(in_debian13) make test-this-release RUN='$(value RUN)'

# Made inside Debian 13.
test-this-release: this-release
	$(go_test) ./internal/solvers/lpsolve
	$(lab_test) -parallel 4 -run '$(value RUN)' $(DEBIAN13_TESTS)

this-release: check-go
	@deploy/install-packages $(BUILD_PACKAGES) $(LAB_PACKAGES) iptables etcd-server openssl
	@$(MAKE) --no-print-directory build-demo

# All that the two have to fetch and compile, so that .ci/run can do it meanwhile.
machines: vm-packages debian-packages
	@test/machines/vm
	@$(in_debian13) make this-release

vm-packages: check-go
	@deploy/install-packages $(BUILD_PACKAGES) $(LAB_PACKAGES) $(VM_PACKAGES)
debian-packages: check-go
	@deploy/install-packages $(DEBIAN_PACKAGES)
