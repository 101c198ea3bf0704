ftl_test_support = declare_dependency(
  link_with: static_library('ftl-test-support', 'audit.c', 'occupancy.c', 'shadow.c', 'skew.c',
    'support.c', '../../tools/check/shadow.c', dependencies: [core, cmocka], build_by_default: false),
  dependencies: [core, cmocka])

foreach name, suite : {
  'adaptive': 'unit',
  'adaptive_model': 'unit',
  'causes': 'unit',
  'effects': 'unit',
  'endurance': 'slow',
  'explain': 'unit',
  'faults': 'unit',
  'handles': 'unit',
  'mappings': 'unit',
  'memory': 'slow',
  'midas': 'unit',
  'models': 'slow',
  'placements': 'unit',
  'plan': 'unit',
  'power': 'unit',
  'queueing': 'unit',
  'reads': 'unit',
  'recorder': 'unit',
  'schedule': 'unit',
  'settings': 'unit',
  'shadow': 'unit',
  'slc_cache': 'unit',
  'state': 'unit',
  'state_v1': 'unit',
  'stats': 'unit',
  'thresholds': 'unit',
  'timelines': 'unit',
  'victims': 'unit',
  'writes': 'unit',
  'zone_costs': 'unit',
  'zones': 'unit',
}
  program = executable('test_' + name, 'test_' + name + '.c',
    dependencies: ftl_test_support, build_by_default: false)
  test('ftl-' + name, program, suite: suite, timeout: 900, priority: name == 'models' ? 1 : 0,
    workdir: meson.current_source_dir() / 'state-v1')
endforeach

# It draws its workloads as the simulator does.
program = executable('test_adaptive_targets', 'test_adaptive_targets.c',
  dependencies: [ftl_test_support, tools], build_by_default: false)
test('ftl-adaptive_targets', program, suite: 'slow', timeout: 900)
