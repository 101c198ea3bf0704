foreach name : ['arguments', 'config_file', 'json', 'output_file', 'result', 'text']
  test('tools/' + name,
    executable('test_' + name, 'test_' + name + '.c', 'support.c', dependencies: [tools, cmocka]))
endforeach
