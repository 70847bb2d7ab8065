PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
RELEASE = $(or $(CARGO_TARGET_DIR),target)/release
VENV = $(abspath $(RELEASE)/../venv)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME = libsparseres.so.1
FILL = sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@LIBDIR@|$(abspath $(LIBDIR))|' -e 's|@VERSION@|$(VERSION)|' \
	-e 's|@SONAME@|$(SONAME)|' -e "s|@OPENBLAS@|$$(pkg-config --libs openblas)|" \
	-e "s|@LIB_TO_PREFIX@|$$(realpath -ms --relative-to='$(LIBDIR)' '$(PREFIX)')|"

.PHONY: build openblas demo test test-c test-install test-export test-cargo header install uninstall bench lint-python clean

build: openblas
	$(CARGO) build --release

openblas:
	@packaging/need.sh pkg-config libopenblas-dev

demo:
	@$(MAKE) --no-print-directory -C c_examples build/first
	c_examples/build/first

# One build serves all the tests. A plain `cargo build` would compile the library again with other features, so the
# later steps are told that there is nothing to build.
test: openblas
	@packaging/need.sh g++ cmake libeigen3-dev valgrind
	$(CARGO) build --release --lib --bins --test suite
	$(CARGO) test --release
	$(MAKE) test-c test-install CARGO=true

test-c:
	$(MAKE) -C c_examples run run-cpp run-exported valgrind
	tests/c/run.sh $(abspath $(RELEASE))

test-install:
	tests/install/run.sh

# This installs two cross-compilers and an emulator, so it is no part of `make test`.
test-export: build
	@packaging/need.sh g++ gcc-arm-none-eabi libnewlib-arm-none-eabi gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	tests/export/run.sh $(abspath $(RELEASE))/sparseres

# This compiles the crate three more times, so it is no part of `make test`.
test-cargo: openblas
	tests/cargo/run.sh

header: openblas
	SPARSERES_HEADER=$(CURDIR)/include/sparseres.h $(CARGO) check --lib

# After `make`, `sudo make install` needs no cargo of its own.
install: $(if $(shell command -v $(CARGO)),build)
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(PREFIX)/include' '$(DESTDIR)$(LIBDIR)/pkgconfig' \
		'$(DESTDIR)$(LIBDIR)/cmake/sparseres'
	install -m 755 $(RELEASE)/sparseres '$(DESTDIR)$(PREFIX)/bin'
	install -m 644 include/sparseres.h include/sparseres.hpp '$(DESTDIR)$(PREFIX)/include'
	install -m 644 $(RELEASE)/libsparseres.a '$(DESTDIR)$(LIBDIR)'
	install -m 755 $(RELEASE)/libsparseres.so '$(DESTDIR)$(LIBDIR)/libsparseres.so.$(VERSION)'
	ln -sf libsparseres.so.$(VERSION) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libsparseres.so'
	$(FILL) packaging/sparseres.pc.in >'$(DESTDIR)$(LIBDIR)/pkgconfig/sparseres.pc'
	for name in sparseresConfig sparseresConfigVersion; do \
		$(FILL) packaging/$$name.cmake.in >'$(DESTDIR)$(LIBDIR)/cmake/sparseres/'$$name.cmake || exit 1; done

uninstall:
	rm -rf '$(DESTDIR)$(PREFIX)/bin/sparseres' '$(DESTDIR)$(PREFIX)/include/'sparseres.h* \
		'$(DESTDIR)$(LIBDIR)/'libsparseres.* '$(DESTDIR)$(LIBDIR)/pkgconfig/sparseres.pc' '$(DESTDIR)$(LIBDIR)/cmake/sparseres'

# `make bench SYSTEMS=folder` races the other solvers on a folder of systems in PHCpack's format.
bench: build $(VENV)
	@packaging/need.sh g++ gfan phcpack libeigen3-dev libopengv-dev
	$(VENV)/bin/pip install --quiet --requirement benches/peers/requirements.txt
	$(VENV)/bin/python benches/peers/run.py $(RELEASE) $(if $(SYSTEMS),--systems '$(SYSTEMS)')
	benches/volume.sh $(RELEASE)/sparseres
	$(CARGO) bench

lint-python: $(VENV)
	$(VENV)/bin/pip install --quiet ruff mypy numpy
	cd benches/peers && $(VENV)/bin/ruff check --no-cache && $(VENV)/bin/ruff format --no-cache --check
	cd benches/peers && $(VENV)/bin/mypy --cache-dir=$(VENV)/mypy .

$(VENV):
	@packaging/need.sh python3-venv
	python3 -m venv $@

clean:
	$(CARGO) clean
	$(MAKE) -C c_examples clean
