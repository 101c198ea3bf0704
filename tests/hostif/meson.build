fake_host_sources = files('driver.c', 'fake_host.c')
fake_host_library = static_library('fake-host', fake_host_sources, dependencies: core,
  build_by_default: false)

foreach name : [
  'events',
  'faults',
  'fdp',
  'features',
  'file_kinds',
  'identify',
  'interrupts',
  'io',
  'log_pages',
  'management',
  'namespaces',
  'pointers',
  'power',
  'queues',
  'registers',
  'sgls',
  'shadow_doorbells',
  'streams',
  'vendor_pages',
  'zones',
]
  test('hostif-' + name,
    executable('test_' + name, 'test_' + name + '.c',
      link_with: fake_host_library, dependencies: [core, cmocka], build_by_default: false),
    suite: ['unit', 'hostif'], timeout: 120)
endforeach

tcp_host_library = static_library('tcp-host', 'tcp_host.c', dependencies: core,
  build_by_default: false)
foreach name : ['tcp_hosts', 'tcp_pdus']
  test('hostif-' + name,
    executable('test_' + name, 'test_' + name + '.c', link_with: [tcp_host_library, fake_host_library],
      dependencies: [tools, cmocka], build_by_default: false),
    suite: ['unit', 'hostif'], timeout: 120)
endforeach
