# Tests of suite `slow` simulate many drive writes: scripts/test runs them without the sanitizers.
cmocka = dependency('cmocka', required: false)
if cmocka.found()
  cmocka = declare_dependency(dependencies: cmocka, link_args: quick_link)
  foreach area : ['common', 'ftl', 'nand', 'hostif', 'tools', 'workload', 'traces', 'fuzz']
    if fs.exists(area / 'meson.build')
      subdir(area)
    endif
  endforeach
  # tests/vm/virtual_clock.sh compiles it. It is listed so that the linter sees it.
  static_library('stall', 'vm/stall.c', build_by_default: false)
endif
