foreach name : ['array']
  test('nand-' + name, executable('test_' + name, 'test_' + name + '.c',
    dependencies: ftl_test_support, build_by_default: false))
endforeach
