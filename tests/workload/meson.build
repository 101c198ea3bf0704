foreach name : ['properties', 'ycsb_choice', 'ycsb_record']
  program = executable('test_' + name, 'test_' + name + '.c',
    dependencies: [drivers, tools_test_support], build_by_default: false)
  test('workload-' + name, program, suite: 'unit')
endforeach
