# `make run` builds and runs every C example; `make run-cpp` the C++ ones, which need Eigen; `make valgrind` checks the
# C examples for leaks. They link the library in ../target/release, and build it first. `make run-exported` runs the
# example in exported/, which links no library.

LIBRARY ?= $(abspath $(or $(CARGO_TARGET_DIR),../target)/release)
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g
FLAGS = -Wall -Wextra -Werror -pedantic -I../include
LINK = -L$(LIBRARY) -Wl,-rpath,$(LIBRARY) -lsparseres -lm

# offline saves the plan that online loads, so it comes first.
EXAMPLES = first offline online paper_ring paper_camera two_links batch samples volume joint_eigen companion gcd ransac ring arm urdf

.PHONY: all library run run-cpp run-exported valgrind clean
all: $(EXAMPLES:%=build/%)

library:
	@$(MAKE) --no-print-directory -C .. build

build/%: %.c example.h ../include/sparseres.h | library
	@mkdir -p build
	$(CC) -std=c99 $(CFLAGS) $(FLAGS) $< $(LINK) -o $@

build/%: %.cpp ../include/sparseres.h ../include/sparseres.hpp | library
	@mkdir -p build
	$(CXX) -std=c++17 $(CXXFLAGS) $(FLAGS) $(patsubst -I%,-isystem %,$(shell pkg-config --cflags eigen3)) $< $(LINK) -o $@

run: all
	@cd build && for example in $(EXAMPLES); do echo "== $$example" && $(RUNNER) ./$$example || exit 1; done

run-cpp: build/eigen build/ready
	build/eigen
	build/ready

run-exported: library
	$(MAKE) -C exported run SPARSERES=$(LIBRARY)/sparseres

valgrind:
	@$(MAKE) --no-print-directory run RUNNER="valgrind --quiet --leak-check=full --error-exitcode=1" >/dev/null

clean:
	rm -rf build exported/build
