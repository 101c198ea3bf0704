tool_sources += files(
  'children.c',
  'columns.c',
  'compare.c',
  'comparison.c',
  'csv.c',
  'fingerprint.c',
  'grid.c',
  'label.c',
  'launcher.c',
  'lists.c',
  'machine.c',
  'pool.c',
  'record_once.c',
  'results_folder.c',
  'runs.c',
  'sweep.c',
  'table.c',
)
# Compiled in from its header, so that the guest needs no further library.
tool_dependencies += dependency('libxxhash').partial_dependency(compile_args: true, includes: true)
tool_commands += 'compare'
