tool_sources += files('check.c', 'shadow.c', 'trials.c')
tool_commands += 'check'
