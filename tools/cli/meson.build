tool_sources += files(
  'arguments.c',
  'child.c',
  'command.c',
  'csv_text.c',
  'help.c',
  'live_drive.c',
  'output_file.c',
  'processors.c',
  'progress.c',
  'signals.c',
  'terminal.c',
  'words.c',
)
