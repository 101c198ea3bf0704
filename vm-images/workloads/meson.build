# The drivers in C. Their sources are among the tools, whose readers and JSON they use.
sources = meson.project_source_root() / 'tools/workload/drivers'

drivers_library = static_library('ssdlab-drivers', sources / 'fail.c', sources / 'harness.c',
  sources / 'pattern.c', sources / 'ycsb_choice.c', sources / 'ycsb_record.c', dependencies: tools)
drivers = declare_dependency(link_with: drivers_library,
  dependencies: [tools, dependency('threads')], link_args: quick_link)

guest_programs += executable('ssdlab-files', sources / 'files.c', sources / 'file_io.c',
  sources / 'servers.c', sources / 'build_cycle.c', dependencies: drivers)

guest_programs += executable('ssdlab-flash-cache', sources / 'flash_cache.c', dependencies: drivers)

guest_programs += executable('ssdlab-steady', sources / 'steady.c', dependencies: drivers)

sqlite = dependency('sqlite3', required: false)
if sqlite.found()
  guest_programs += executable('ssdlab-sqlite', sources / 'sqlite.c', sources / 'sql.c',
    dependencies: [drivers, sqlite])
  guest_programs += executable('ssdlab-kv-sqlite', sources / 'kv.c', sources / 'kv_sqlite.c',
    sources / 'sql.c', dependencies: [drivers, sqlite])
endif

rocksdb = cc.find_library('rocksdb', has_headers: 'rocksdb/c.h', required: false)
if rocksdb.found()
  guest_programs += executable('ssdlab-ycsb', sources / 'ycsb.c', sources / 'rocks.c',
    dependencies: [drivers, rocksdb])
  guest_programs += executable('ssdlab-kv-rocksdb', sources / 'kv.c', sources / 'kv_rocksdb.c',
    sources / 'rocks.c', dependencies: [drivers, rocksdb])
endif

leveldb = cc.find_library('leveldb', has_headers: 'leveldb/c.h', required: false)
if leveldb.found()
  guest_programs += executable('ssdlab-kv-leveldb', sources / 'kv.c', sources / 'kv_leveldb.c',
    dependencies: [drivers, leveldb])
endif

mariadb = dependency('libmariadb', required: false, include_type: 'system')
if mariadb.found()
  guest_programs += executable('ssdlab-tpcc', sources / 'tpcc.c', sources / 'tpcc_tables.c',
    sources / 'tpcc_transactions.c', sources / 'mariadb.c', dependencies: [drivers, mariadb])
endif
