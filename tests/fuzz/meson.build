# scripts/fuzz sets up a build in which everything is instrumented. Any other build lists the
# sources only so that the linter sees them.
fuzzers = [
  'config_file',
  'controller',
  'job_file',
  'log_pages',
  'measurements',
  'settings',
  'state_file',
  'tcp',
  'trace',
  'workload',
  'ycsb_properties',
]
fuzz_support = static_library('fuzz-support', 'fuzz.c', 'source_check.c',
  dependencies: tools, build_by_default: false)

foreach name : fuzzers
  if '-fsanitize=fuzzer-no-link' in get_option('c_args')
    executable('fuzz_' + name, 'fuzz_' + name + '.c', dependencies: tools,
      link_with: [fuzz_support, tcp_host_library, fake_host_library], link_args: '-fsanitize=fuzzer')
  else
    static_library('fuzz-' + name, 'fuzz_' + name + '.c', dependencies: tools,
      build_by_default: false)
  endif
endforeach
