tool_sources += files('inspect.c', 'saved_drive.c', 'table.c', 'tables.c')
tool_commands += 'inspect'
