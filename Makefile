# SPDX-License-Identifier: GPL-2.0-or-later
# A front for Meson and the scripts. Run ./configure first.

.PHONY: all vm qemu guest test lint clean distclean

all: build/build.ninja
	@ninja -C build

build/build.ninja:
	./configure

vm: all qemu guest

qemu: build/build.ninja
	@scripts/build-qemu build/vm "$$(cat build/qemu-source 2>/dev/null)"

guest:
	@scripts/build-guest --into=build/vm

test:
	scripts/test

lint:
	scripts/lint

clean:
	[ ! -f build/build.ninja ] || ninja -C build clean

distclean:
	rm -rf build
