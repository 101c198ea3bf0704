core_sources += files('bridge.c', 'image.c')
