# Tests of suite `slow` simulate many drive writes: scripts/test runs them without the sanitizers.
cmocka = dependency('cmocka', required: false)
if cmocka.found()
  cmocka = declare_dependency(dependencies: cmocka, link_args: quick_link)
  foreach area : ['common', 'ftl', 'nand', 'hostif', 'tools', 'workload', 'traces', 'fuzz']
    if fs.exists(area / 'meson.build')
      subdir(area)
    endif
  endforeach
endif
