core_sources += files('bridge.c')
