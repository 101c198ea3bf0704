tool_sources += files('settings.c')
tool_commands += 'settings'
