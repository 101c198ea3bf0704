tool_sources += files('catalog.c', 'drive.c', 'outcome.c', 'properties.c', 'workload.c', 'ycsb_spec.c')
