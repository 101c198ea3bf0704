foreach name : ['containers', 'quantity']
  test('common-' + name, executable('test_' + name, 'test_' + name + '.c',
    dependencies: [core, cmocka], build_by_default: false))
endforeach
