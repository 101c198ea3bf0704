core_sources += files('nand.c', 'store.c', 'timeline.c')
