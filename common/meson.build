core_sources += files(
  'archive.c',
  'arena.c',
  'check.c',
  'host_memory.c',
  'lru.c',
  'problem.c',
  'profiles.c',
  'quantity.c',
  'ring.c',
  'scale.c',
  'setting.c',
  'settings.c',
  'settings_table.c',
  'suggest.c',
)
foreach source : ['config_file.c', 'text.c']
  if fs.exists(source)
    core_sources += files(source)
  endif
endforeach
core_dependencies += dependency('inih')
core_dependencies += dependency('zlib')
