# SPDX-License-Identifier: GPL-2.0-or-later
# A front for Meson and the scripts. Run ./configure first.

.PHONY: all vm qemu guest install uninstall deb test lint clean distclean

# By name, because Meson's own `all` has every test program in it.
all: build/build.ninja
	@ninja -C build libssdlab.so tools/ssdlab tools/manual/ssdlab.1 tools/manual/ssdlab.bash \
		vm-images/overlay.stamp

build/build.ninja:
	./configure

vm: all qemu guest

qemu: build/build.ninja
	@scripts/build-qemu build/vm "$$(cat build/qemu-source 2>/dev/null)"

guest:
	@scripts/build-guest --into=build/vm

# Under sudo the cache is another, so QEMU and the guest are built here only if they are missing.
install: all
	@[ -f build/vm/ssdlab-qemu ] && [ -f build/vm/root.img ] || $(MAKE) qemu guest
	@DESTDIR="$(DESTDIR)" scripts/install

uninstall:
	@DESTDIR="$(DESTDIR)" scripts/install --uninstall

deb: vm
	@scripts/build-deb

test:
	scripts/test

lint:
	scripts/lint

clean:
	[ ! -f build/build.ninja ] || ninja -C build clean

distclean:
	rm -rf build
