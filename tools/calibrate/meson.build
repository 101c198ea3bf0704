tool_sources += files(
  'bench.c',
  'calibrate.c',
  'cell_number.c',
  'fit.c',
  'least_squares.c',
  'measurements.c',
  'search.c',
  'unknowns.c',
  'verdict.c',
)
tool_dependencies += dependency('threads')
tool_commands += 'calibrate'
