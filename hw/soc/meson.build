core_sources += files('soc.c')
