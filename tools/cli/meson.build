tool_sources += files(
  'arguments.c',
  'command.c',
  'help.c',
  'output_file.c',
  'progress.c',
  'terminal.c',
)
