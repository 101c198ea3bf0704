core_sources += files(
  'dies.c',
  'events.c',
  'nand.c',
  'scheduler/first_ready.c',
  'scheduler/gc_first.c',
  'scheduler/host_first.c',
  'scheduler/oldest.c',
  'store.c',
)
