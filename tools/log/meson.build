tool_sources += files('log.c', 'pages.c')
tool_dependencies += dependency('libnvme')
tool_commands += 'log'
