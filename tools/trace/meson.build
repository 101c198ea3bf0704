tool_sources += files(
  'event_layouts.c',
  'fields.c',
  'footprint.c',
  'header.c',
  'input.c',
  'key_table.c',
  'layouts.c',
  'options.c',
  'packing.c',
  'pending.c',
  'playback.c',
  'sample.c',
  'trace.c',
  'unpack.c',
  'volumes.c',
)
tool_dependencies += [dependency('libarchive'), dependency('zlib')]
