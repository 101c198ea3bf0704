test('traces-metrics', executable('test_metrics', 'test_metrics.c',
  dependencies: tools_test_support, build_by_default: false), suite: 'unit')
