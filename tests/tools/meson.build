tools_test_support = declare_dependency(
  link_with: static_library('tools-test-support', 'support.c',
    dependencies: [core, cmocka], build_by_default: false),
  dependencies: [tools, ftl_test_support])

foreach name : [
  'arguments', 'config_file', 'distribution', 'json', 'measurements', 'output_file', 'pages',
  'released_pages', 'result', 'sim_parts', 'steady', 'text',
]
  program = executable('test_' + name, 'test_' + name + '.c',
    dependencies: tools_test_support, build_by_default: false)
  test('tools-' + name, program, suite: 'unit',
    workdir: meson.current_source_dir() / '../releases')
endforeach
