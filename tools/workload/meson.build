tool_sources += files('catalog.c', 'outcome.c', 'properties.c', 'workload.c', 'ycsb_spec.c')
