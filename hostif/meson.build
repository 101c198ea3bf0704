# libnvme gives the specification's structures; nothing here links to it.
core_dependencies += dependency('libnvme').partial_dependency(compile_args: true, includes: true)
core_sources += files(
  'controller.c',
  'dispatch.c',
  'error_log.c',
  'events.c',
  'features.c',
  'health.c',
  'identify.c',
  'inflight.c',
  'interrupts.c',
  'io.c',
  'log_pages.c',
  'queue_commands.c',
  'queues.c',
  'registers.c',
  'subsystem.c',
  'transfer.c',
  'transport.c',
  'vendor_format.c',
  'vendor_log.c',
)
