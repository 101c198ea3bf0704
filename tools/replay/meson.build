tool_sources += files('replay.c', 'sender.c', 'target.c')
tool_dependencies += dependency('liburing', version: '>= 2.2')
tool_commands += 'replay'
