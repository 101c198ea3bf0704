core_sources += files(
  'archive.c',
  'arena.c',
  'check.c',
  'claimed_file.c',
  'config_file.c',
  'host_memory.c',
  'lru.c',
  'plugin.c',
  'problem.c',
  'profiles.c',
  'quantity.c',
  'ring.c',
  'scale.c',
  'setting.c',
  'settings_source.c',
  'settings_table.c',
  'suggest.c',
  'text.c',
)
core_dependencies += dependency('inih')
core_dependencies += dependency('zlib')
core_dependencies += dependency('dl')
