# Builds each C file here as a plug-in. `make check` runs ssdlab's tests on each.
CFLAGS ?= -O2 -g -Wall -Wextra
SSDLAB ?= ssdlab
PLUGINS := $(patsubst %.c,%.so,$(wildcard *.c))

all: $(PLUGINS)

%.so: %.c
	$(CC) $(CFLAGS) -shared -fPIC $$(pkg-config --cflags ssdlab) $< -o $@ -lm

check: all
	for plugin in $(PLUGINS); do $(SSDLAB) check --plugin=$$plugin || exit; done

.PHONY: all check
