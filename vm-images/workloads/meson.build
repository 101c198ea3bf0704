drivers_library = static_library('ssdlab-drivers',
  'drivers/harness.c', 'drivers/pattern.c', 'drivers/ycsb_choice.c', 'drivers/ycsb_record.c',
  dependencies: tools)
drivers = declare_dependency(link_with: drivers_library,
  dependencies: [tools, dependency('threads')])

guest_programs += executable('ssdlab-files',
  'drivers/files.c', 'drivers/file_io.c', 'drivers/servers.c', 'drivers/build_cycle.c',
  dependencies: drivers)

sqlite = dependency('sqlite3', required: false)
if sqlite.found()
  guest_programs += executable('ssdlab-sqlite', 'drivers/sqlite.c', dependencies: [drivers, sqlite])
endif

rocksdb = cc.find_library('rocksdb', has_headers: 'rocksdb/c.h', required: false)
if rocksdb.found()
  guest_programs += executable('ssdlab-ycsb', 'drivers/ycsb.c', 'drivers/ycsb_store.c',
    dependencies: [drivers, rocksdb])
endif
