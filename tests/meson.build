# Tests of suite `slow` simulate many drive writes: scripts/test runs them without the sanitizers.
cmocka = dependency('cmocka', required: false)
if cmocka.found()
  foreach area : ['common', 'ftl', 'nand', 'hostif', 'tools', 'workload', 'traces', 'fuzz']
    if fs.exists(area / 'meson.build')
      subdir(area)
    endif
  endforeach
endif
