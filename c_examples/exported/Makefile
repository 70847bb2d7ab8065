# From a problem's text to a program that links only the C library: p3p.txt -> p3p.plan -> p3p.c -> locate.
# `make run` uses the installed program; `make run SPARSERES=path` another one.

SPARSERES ?= sparseres
CFLAGS ?= -O2

build/locate: main.c build/p3p.c
	$(CC) -std=c99 -ffp-contract=fast $(CFLAGS) -Wall -Wextra -Werror -pedantic -Ibuild $^ -lm -o $@

build/p3p.c: build/p3p.plan
	$(SPARSERES) export $< -o $@

build/p3p.plan: p3p.txt
	@mkdir -p build
	$(SPARSERES) plan $< -o $@

.PHONY: run clean
run: build/locate
	build/locate

clean:
	rm -rf build
