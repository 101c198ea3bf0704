tool_sources += files('screen.c', 'source.c', 'top.c')
tool_dependencies += dependency('ncursesw', include_type: 'system')
tool_commands += 'top'
