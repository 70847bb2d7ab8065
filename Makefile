PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
RELEASE = $(or $(CARGO_TARGET_DIR),target)/release
VENV = $(abspath $(RELEASE)/../venv)
DEMO = $(abspath $(RELEASE)/../demo)
WHEELS = $(abspath $(RELEASE)/../wheels)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

# A shared library has three names: the one that linkers look for, the one that programs ask for, and the file's own.
ifeq ($(shell uname -s),Darwin)
LINKER_NAME = libsparseres.dylib
SONAME = libsparseres.1.dylib
FILE_NAME = libsparseres.$(VERSION).dylib
else
LINKER_NAME = libsparseres.so
SONAME = libsparseres.so.1
FILE_NAME = libsparseres.so.$(VERSION)
endif

FILL = sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@LIBDIR@|$(abspath $(LIBDIR))|' -e 's|@VERSION@|$(VERSION)|' \
	-e 's|@SONAME@|$(SONAME)|' -e 's|@FILE_NAME@|$(FILE_NAME)|' -e "s|@OPENBLAS@|$$(pkg-config --libs openblas)|"

.PHONY: build has-openblas openblas demo wheel test test-c test-install test-export test-python test-cargo header install \
	uninstall bench bench-whiteboard bench-five-point lint-python clean

# Plain `make` and `make install` only say what is missing. The other targets install it.
build: has-openblas
	$(CARGO) build --release

has-openblas:
	@packaging/need.sh --check pkg-config libopenblas-dev

openblas:
	@packaging/need.sh pkg-config libopenblas-dev

# The demo solves one tiny system, so it does not wait for an optimised library.
demo: openblas
	$(CARGO) build --profile demo --lib --no-default-features
	$(CC) -std=c99 -Wall -Wextra -Werror -Iinclude c_examples/first.c -L$(DEMO) -Wl,-rpath,$(DEMO) -lsparseres -o $(DEMO)/first
	$(DEMO)/first

# maturin copies OpenBLAS into the wheel. It builds in a folder of its own, so that the C library's build stays as it is.
wheel: openblas $(VENV)
	$(VENV)/bin/pip install --quiet 'maturin>=1.9,<2' cffi 'patchelf; sys_platform == "linux"'
	rm -f $(WHEELS)/sparseres-*.whl
	. $(VENV)/bin/activate && maturin build --release --auditwheel repair --target-dir $(abspath $(RELEASE)/../python) --out $(WHEELS)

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
	tests/released/run.sh $(abspath $(RELEASE))

test-install:
	tests/install/run.sh

# This installs two cross-compilers and an emulator, so it is no part of `make test`.
test-export: openblas build
	@packaging/need.sh g++ gcc-arm-none-eabi libnewlib-arm-none-eabi gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	tests/export/run.sh $(abspath $(RELEASE))/sparseres

# The tutorial is among these tests, so they need the C library and the program too.
test-python: wheel build
	python/tests/run.sh $(WHEELS)/sparseres-*.whl

# This compiles the crate three more times, so it is no part of `make test`.
test-cargo: openblas
	tests/cargo/run.sh

header: openblas
	SPARSERES_HEADER=$(CURDIR)/include/sparseres.h $(CARGO) check --lib

# After `make`, `sudo make install` needs no cargo of its own.
install: $(if $(shell command -v $(CARGO)),build,has-openblas)
	install -d '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(PREFIX)/include' '$(DESTDIR)$(LIBDIR)/pkgconfig' \
		'$(DESTDIR)$(LIBDIR)/cmake/sparseres'
	install -m 755 $(RELEASE)/sparseres '$(DESTDIR)$(PREFIX)/bin'
	install -m 644 include/sparseres.h include/sparseres.hpp '$(DESTDIR)$(PREFIX)/include'
	install -m 644 $(RELEASE)/libsparseres.a '$(DESTDIR)$(LIBDIR)'
	install -m 755 $(RELEASE)/$(LINKER_NAME) '$(DESTDIR)$(LIBDIR)/$(FILE_NAME)'
	ln -sf $(FILE_NAME) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/$(LINKER_NAME)'
	$(FILL) packaging/sparseres.pc.in >'$(DESTDIR)$(LIBDIR)/pkgconfig/sparseres.pc'
	for name in sparseresConfig sparseresConfigVersion; do \
		$(FILL) packaging/$$name.cmake.in >'$(DESTDIR)$(LIBDIR)/cmake/sparseres/'$$name.cmake || exit 1; done

uninstall:
	rm -rf '$(DESTDIR)$(PREFIX)/bin/sparseres' '$(DESTDIR)$(PREFIX)/include/'sparseres.h* \
		'$(DESTDIR)$(LIBDIR)/'libsparseres.* '$(DESTDIR)$(LIBDIR)/pkgconfig/sparseres.pc' '$(DESTDIR)$(LIBDIR)/cmake/sparseres'

# `make bench SYSTEMS=folder` races the other solvers on a folder of systems in PHCpack's format.
bench: openblas build wheel
	@packaging/need.sh g++ gfan phcpack libeigen3-dev libopengv-dev
	$(VENV)/bin/pip install --quiet --requirement benches/peers/requirements.txt
	$(VENV)/bin/pip install --quiet --force-reinstall --no-deps $(WHEELS)/sparseres-*.whl
	$(VENV)/bin/python benches/peers/from_python.py $(RELEASE)
	$(VENV)/bin/python benches/peers/run.py $(RELEASE) $(if $(SYSTEMS),--systems '$(SYSTEMS)')
	benches/volume.sh $(RELEASE)/sparseres
	$(CARGO) bench

# One table of `make bench` each, as Markdown.
bench-whiteboard bench-five-point: bench-%: openblas build $(VENV)
	@packaging/need.sh g++ libeigen3-dev $(if $(filter five-point,$*),libopengv-dev)
	$(VENV)/bin/pip install --quiet --requirement benches/peers/requirements.txt
	$(VENV)/bin/python benches/peers/run.py $(RELEASE) --only $*

lint-python: $(VENV)
	$(VENV)/bin/pip install --quiet ruff mypy numpy
	$(VENV)/bin/ruff check --no-cache python && $(VENV)/bin/ruff format --no-cache --check python
	$(VENV)/bin/mypy --cache-dir=$(VENV)/mypy python/sparseres
	cd benches/peers && $(VENV)/bin/ruff check --no-cache && $(VENV)/bin/ruff format --no-cache --check
	cd benches/peers && $(VENV)/bin/mypy --cache-dir=$(VENV)/mypy .

$(VENV):
	@packaging/need.sh python3-venv
	python3 -m venv $@

clean:
	$(CARGO) clean
	$(MAKE) -C c_examples clean
