tool_sources += files(
  'distribution.c',
  'driver.c',
  'fio_job.c',
  'fio_options.c',
  'fio_source.c',
  'fio_value.c',
  'job.c',
  'random_map.c',
  'sim.c',
  'simulation.c',
  'slots.c',
  'trace_fit.c',
  'trace_source.c',
  'workload.c',
)
tool_commands += 'sim'
